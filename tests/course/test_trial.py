"""The bench for any protection, and the pictures of a run."""

import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from relaylib import measurement, relays, system
from relaylib.course import _bench_trial, bench, plots
from relaylib.elements import InverseTime
from relaylib.instruments import CT
from tools.populations import bus_station

GRID = system.TwoSource(es=7200, zs1=1j, zs0=1j, zl1=4j, zl0=4j)
PLACES = {"grid": (0, 0), "B": (2, 0), "C": (6, 1), "works": (7, 1), "D": (6, -1), "plant": (8, -1)}


def test_a_population_covers_every_kind_everywhere_and_crowds_the_ends():
    faults = bench.draw(["line", "R"], 2000, seed=3, to_ground=40, f0=50)
    assert len(set(zip(faults.on, faults.kind, strict=True))) == 20
    assert (faults.location < 0.02).mean() > 0.05 < (faults.location > 0.98).mean()
    grounded = np.char.endswith(faults.kind, "G")
    assert 38 < faults.resistance[grounded].max() <= 40 and faults.resistance[~grounded].max() <= 5
    assert np.ptp(faults.inception) == pytest.approx(0.02, rel=0.02)
    assert np.array_equal(faults[[5, 9]].remanence("S"), faults.remanence("S")[:, [5, 9]])
    assert not np.array_equal(faults[5].remanence("S"), faults[5].remanence("R"))


def test_a_device_and_a_plain_function_both_trip_where_ohm_s_law_says():
    def scheme(waveforms, faults):
        return (abs(measurement.cosine_filter(waveforms["S"].i[..., ::4], 16)) > 2400).any(axis=0)

    faults = bench.draw("line", 60, kinds=["AG", "ABC"], to_ground=0, between_phases=0)
    faults = faults[abs(faults.location - 0.5) > 0.05]
    for protection in scheme, [relays.FeederRelay("S", phase_instant=2400)]:
        found = bench.trial(GRID, protection, faults, 0.2)
        near = faults.location < 0.5
        assert np.array_equal(np.isfinite(found.first_trip), near)
        assert ((found.first_trip[near] > 0) & (found.first_trip[near] < 0.025)).all()
        assert f"{near.sum()} of {len(faults)}" in str(found)


@pytest.mark.parametrize("count", [20, 200])  # 20 makes batches of two, which two values would fit
@pytest.mark.parametrize("pair", [[1e3, 2e3], [[1e3], [2e3]]])
def test_a_second_sweep_is_refused_and_not_paired_off_with_the_faults(count, pair):
    faults, fuse, pair = bench.draw("line", count), [relays.Fuse("S", 100)], np.array(pair)
    for network, protection, events in [
        (GRID, [relays.Fuse("S", pair)], []),
        (replace(GRID, es=pair), fuse, []),
        (replace(GRID, es=pair), lambda w, _: w["S"].i[0] > 1e3, []),
        (GRID, fuse, [system.Open("S", pair / 1e4)]),
    ]:
        with pytest.raises(ValueError, match="one trial for each value"):
            bench.trial(network, protection, faults, 0.15, events=events)


def test_one_kind_needs_no_list_and_a_vast_population_is_refused(monkeypatch):
    assert set(bench.draw("line", 5, kinds="BCG").kind) == {"BCG"}
    with pytest.raises(ValueError, match="at most 10,000,000, or raise"):
        bench.draw("line", 10**9)
    monkeypatch.setattr(system.limits, "samples", 500)
    assert len(bench.draw("line", 10)) == 10
    with pytest.raises(ValueError, match="at most 10,"):
        bench.draw("line", 11)


def test_batches_executors_and_a_rerun_all_agree(monkeypatch):
    relay = relays.FeederRelay("S", InverseTime("us_u3", 900, 0.2), ct=CT(120, 150, resistance=2))
    faults = bench.draw("line", 12, kinds=["BC"], location=(0, 0.3), between_phases=0.1)
    whole = bench.trial(GRID, [relay], faults, 0.25, remanence=0.8)
    assert not np.array_equal(whole.trips["S"], bench.trial(GRID, [relay], faults, 0.25).trips["S"])
    monkeypatch.setattr(_bench_trial, "BATCH", 4000)
    with ThreadPoolExecutor(2) as pool:
        pieces = bench.trial(GRID, [relay], faults, 0.25, remanence=0.8, executor=pool)
    np.testing.assert_array_equal(pieces.trips["S"], whole.trips["S"])
    assert whole.rerun(7).first("S") - faults.inception[7] == whole.trips["S"][7]


def test_a_local_dask_cluster_gives_the_same_result():
    distributed = pytest.importorskip("distributed", reason="dask[distributed] is not installed")

    def grid(load):  # a function that only this process knows, as in a notebook
        return replace(GRID, es=7200 * (1 + 0.05 * load))

    relay = relays.FeederRelay("S", InverseTime("us_u3", 900, 0.2), ct=CT(120, 150, resistance=2))
    study = grid, [relay], bench.draw("line", 30, to_ground=1, between_phases=1), 0.3
    here = bench.trial(*study, remanence=0.8)
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with (
        distributed.LocalCluster(n_workers=2, **local) as cluster,
        distributed.Client(cluster) as client,
    ):
        there = bench.trial(*study, remanence=0.8, executor=client.get_executor())
    assert 0 < np.isfinite(here.opens["S"]).sum() < 30  # some open in time, and some do not
    np.testing.assert_array_equal(there.trips["S"], here.trips["S"])
    np.testing.assert_array_equal(there.opens["S"], here.opens["S"])


def test_ctrl_c_ends_a_trial_and_drops_the_batches_that_are_waiting(monkeypatch):
    begun, release = [], threading.Event()

    def scheme(waveforms, faults):
        begun.append(len(faults))
        if len(begun) > 1:
            release.wait(60)
        return (abs(waveforms["S"].i) > 2400).any(axis=0)

    def ctrl_c(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(_bench_trial, "print", ctrl_c, raising=False)  # between two batches
    with ThreadPoolExecutor(1) as pool:
        with pytest.raises(KeyboardInterrupt) as kept_as_a_notebook_would:
            bench.trial(GRID, scheme, bench.draw("line", 20), 0.1, executor=pool, progress=True)
        release.set()
    assert kept_as_a_notebook_would and len(begun) <= 2


def test_a_long_trial_shows_progress_unasked(capsys):
    def scheme(waveforms, faults):
        return (abs(waveforms["S"].i) > 2400).any(axis=0)

    for count, options, shown in [
        (50, {}, False),
        (5000, {}, True),
        (5000, {"progress": False}, False),
    ]:
        bench.trial(GRID, scheme, bench.draw("line", count, kinds=["AG"]), 0.1, fs=240, **options)
        assert ("#" in capsys.readouterr().out) == shown


def station_run(fault):
    network = bus_station(np.float64(0), 60)
    devices = [relays.FeederRelay("F1", phase_instant=1500, dead_times=[0.2])]
    return network, relays.simulate(network, devices, fault, 0.6)


def test_the_timeline_marks_each_event_at_its_time():
    _, run = station_run(system.Fault("AG", on="cable"))
    ax = Figure().subplots()
    plots.timeline(ax, run)
    marked = {line.get_label(): list(line.get_xdata()) for line in ax.lines}
    for what, count in [("trip", 2), ("open", 2), ("close", 1), ("lockout", 1)]:
        assert marked[what] == [1e3 * row.time for row in run.log if row.what == what]
        assert len(marked[what]) == count


@pytest.mark.parametrize(("at", "fill"), [(0.06, plots.BLACK), (0.2, "white"), (0.33, plots.BLACK)])
def test_the_one_line_shows_the_breakers_as_they_are_and_pales_what_is_dead(at, fill):
    fault = system.Fault("AG", on="cable")
    network, run = station_run(fault)
    ax = Figure().subplots()
    plots.breakers(ax, network, PLACES, run, at, fault)
    squares = [line for line in ax.lines if line.get_marker() == "s"]
    fills = {tuple(xy): line.get_markerfacecolor() for line in squares for xy in line.get_xydata()}
    named = {text.get_text(): fills.get(text.get_position()) for text in ax.texts}
    assert [named[point.name] for point in network.relays] == [plots.BLACK, fill, plots.BLACK]
    pale = [to_hex(c) != to_hex(plots.BLACK) for c in ax.collections[0].get_colors()]
    assert sum(pale) == (3 if fill == "white" else 0)  # the cable, its bus and its load
