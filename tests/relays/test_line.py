"""The line relay's features, each on more than its story's fault."""

import numpy as np
import pytest

from relaylib import elements, relays, system
from relaylib.course import bench
from relaylib.measurement import balanced, cosine_filter, polar
from relaylib.relays import BlownFuse, Channel, LineRelay, simulate
from relaylib.system import FAULT_KINDS, Fault
from tools.populations import double_circuit

LINE = {"zl1": 4 + 40j, "zl0": 30 + 115j}
ANGLES = 0.08 + np.arange(4) / 480
SCHEMES = ["PUTT", "POTT", "DCB", "DCUB"]


def grid(zr=2 + 20j, load_deg=10, **more):
    sources = {"zs1": 1 + 9j, "zs0": 1 + 9j, "zr1": zr, "zr0": zr}
    return system.TwoSource(es=polar(133e3, load_deg), er=131e3, **sources, **LINE, **more)


def ends(scheme, **settings):
    return [LineRelay(a, **LINE, scheme=scheme, remote=b, **settings) for a, b in ("SR", "RS")]


def untripped(run):
    return not any(row.what == "trip" for row in run.log)


@pytest.mark.parametrize("kind", FAULT_KINDS)
def test_stepped_distance_is_instant_to_its_reach_and_delayed_beyond(kind):
    fault = Fault(kind, np.array([[0], [0.4], [0.75], [0.85], [1]]), 0.001, ANGLES)
    wait = simulate(grid(), [LineRelay("S", **LINE)], fault, 0.6).first("S") - ANGLES
    assert (wait[:3] < 0.035).all() and (abs(wait[3:] - 0.365) < 0.015).all()


@pytest.mark.parametrize("kind", FAULT_KINDS)
def test_a_bolted_fault_behind_it_never_trips_it(kind):
    run = simulate(grid(), [LineRelay("S", **LINE)], Fault(kind, 0, 0.001, ANGLES, "S"), 1.0)
    assert untripped(run)


def test_directional_ground_clears_what_no_zone_sees():
    run = simulate(grid(), ends(None), Fault("AG", [0.1, 0.5], 150), 2.0)
    assert not run.signals["S"]["zone 2"].any()
    np.testing.assert_allclose(run.first("S"), 0.79, atol=0.02)
    for delay, time in (1.2, 1.29), (None, np.inf):
        run = simulate(grid(), ends(None, ground_delay=delay), Fault("AG", 0.1, 150), 2.0)
        assert run.first("S") == pytest.approx(time, abs=0.02)


@pytest.mark.parametrize(
    ("scheme", "fails", "inside", "outside"),
    [
        ("POTT", 0, "delayed", "secure"),
        ("PUTT", 0, "delayed", "secure"),
        ("DCB", 0, "fast", "trips"),
        ("DCUB", 0, "delayed", "secure"),
        ("DCUB", 0.05, "fast", "trips"),
    ],
)
def test_each_scheme_fails_in_its_own_way_with_a_dead_channel(scheme, fails, inside, outside):
    devices = ends(scheme, channel=Channel(fails=fails))
    on_line = simulate(grid(), devices, Fault("AG", 0.95), 0.6).first("S") - 0.05
    beyond = simulate(grid(), devices, Fault("AG", on="R", duration=0.1), 0.6)
    assert on_line < 0.05 if inside == "fast" else 0.35 < on_line < 0.4
    assert untripped(beyond) == (outside == "secure")


def test_a_slower_channel_delays_a_permissive_trip_by_as_much():
    quick, slow = (
        simulate(grid(), ends("POTT", channel=Channel(delay)), Fault("BC", 0.95), 0.2).first("S")
        for delay in (0.025, 0.05)
    )
    assert slow - quick == pytest.approx(0.025, abs=1e-6)


@pytest.mark.parametrize("kind", FAULT_KINDS)
def test_an_end_with_no_source_echoes_and_trips(kind):
    radial = system.TwoSource(es=133e3, zs1=1 + 9j, zs0=1 + 9j, **LINE)
    run = simulate(radial, ends("POTT"), Fault(kind, 0.95, 0.5, ANGLES), 0.3)
    assert (run.first("R", "echo") < run.first("S")).all()
    assert (run.first("S") - ANGLES < 0.06).all() and (run.first("R") - ANGLES < 0.06).all()


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("kind", ["AG", "BC", "CAG", "ABC"])
def test_the_healthy_circuit_rides_through_a_current_reversal(scheme, kind):
    network = double_circuit(np.array([-1, 0, 1])[:, None, None], 60)
    line = network.components[1]
    healthy = [LineRelay(a, line.z1, line.z0, scheme, b) for a, b in [("S1", "R1"), ("R1", "S1")]]
    faulted = [LineRelay(point, line.z1, line.z0) for point in ("S2", "R2")]
    fault = Fault(kind, np.array([[0.02], [0.1], [0.9], [0.98]]), 1.0, ANGLES[::2], "parallel")
    run = simulate(network, healthy + faulted, fault, 0.8)
    assert np.isfinite(run.first("S2", "open") + run.first("R2", "open")).all()
    assert np.isinf(run.first("S1")).all() and np.isinf(run.first("R1")).all()


@pytest.mark.parametrize("scheme", [None, *SCHEMES])
@pytest.mark.parametrize("phases", ["A", "BC", "ABC"])
def test_a_blown_vt_fuse_alarms_and_does_not_trip(scheme, phases):
    network = grid(load_deg=np.array([[-25], [3], [25]]))
    run = simulate(network, ends(scheme), BlownFuse("S", ANGLES, phases), 1.0)
    assert untripped(run) and run.signals["S"]["loss of potential"][..., -1].all()


@pytest.mark.parametrize("scheme", [None, *SCHEMES])
def test_nor_does_an_external_fault_after_it(scheme):
    events = [BlownFuse("S", 0.08, "A"), Fault("AG", 0, 1, 0.3, "S", duration=0.1)]
    assert untripped(simulate(grid(), ends(scheme), events, 0.6))


@pytest.mark.parametrize("vt", ["bus", "line"])
@pytest.mark.parametrize("kind", [None, "AG", "BC", "ABC"])
def test_closing_on_to_a_fault_trips_at_once_and_on_to_a_sound_line_does_not(vt, kind):
    parts = grid(c1=9e-7, c0=6e-7).network().components
    points = [system.RelayPoint(end, "line", end, vt, closed=False) for end in "SR"]
    events = [system.Close("S", 0.1 + ANGLES)]
    events += [Fault(kind, np.array([[0], [0.95]]), 0.001, 0.0)] if kind else []
    run = simulate(system.Network(parts, points), [LineRelay("S", **LINE)], events, 0.7)
    assert (run.first("S") - 0.1 - ANGLES < 0.06).all() if kind else untripped(run)


def swinging(angle_deg):
    t = np.arange(len(angle_deg)) / 960
    es, er, zs, zr = polar(133e3, angle_deg), 133e3, 1 + 15j, 1 + 15j
    I = (es - er) / (zs + LINE["zl1"] + zr)
    V, I = (balanced(x) for x in (es - zs * I, I))
    v, i = ((2**0.5 * X * np.exp(2j * np.pi * 60 * t)).real for X in (V, I))
    return {"S": system.Waveforms(t, v, i, 960, 60)}


@pytest.mark.parametrize("slip", [0.2, 1.0, 2.0, -1.0])
def test_a_slip_of_a_pole_enters_zone_1_and_does_not_trip(slip):
    t = np.arange(round(960 * (0.1 + 1 / abs(slip)))) / 960
    w = swinging(20 + 360 * slip * np.maximum(t - 0.1, 0))
    assert (
        elements.Mho(**LINE)
        .operates(cosine_filter(w["S"].v, 16), cosine_filter(w["S"].i, 16))
        .any()
    )
    run = relays.play([LineRelay("S", **LINE)], w)
    assert untripped(run) and run.signals["S"]["swing"].any()


@pytest.mark.parametrize("kind", [None, "AG", "BC", "ABC"])
def test_a_stable_swing_is_ridden_through_but_a_fault_in_it_is_not(kind):
    t = np.arange(1920) / 960
    w = swinging(75 - 55 * np.cos(np.pi * np.maximum(t - 0.1, 0)))
    if kind:
        sources = {"zs1": 1 + 15j, "zs0": 1 + 15j, "zr1": 1 + 15j, "zr0": 1 + 15j}
        frozen = system.TwoSource(es=polar(133e3, 75), er=133e3, **sources, **LINE)
        faulted = system.fault_waveforms(frozen, Fault(kind, 0.3, 0.01, 0.6), 960, 2.0)
        w["S"].v[:, 576:], w["S"].i[:, 576:] = faulted.v[:, 576:], faulted.i[:, 576:]
    run = relays.play([LineRelay("S", **LINE)], w)
    assert run.first("S", "swing") < 0.6
    assert 0.6 < run.first("S") < 0.75 if kind else untripped(run)


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("phase", "ABC")
def test_a_passing_ground_fault_opens_and_recloses_one_pole(scheme, phase):
    fault = Fault(f"{phase}G", np.array([0.05, 0.5, 0.95]), [[0.01], [25]], 0.08, duration=0.2)
    network = grid(load_deg=np.array([-20, 20])[:, None, None])
    run = simulate(network, ends(scheme, single_pole=True, dead_times=[0.5]), fault, 1.2)
    for end in "SR":
        opened = ~run.closed[end].all(axis=-1)
        assert [
            x.all() if p == phase else not x.any() for p, x in zip("ABC", opened, strict=True)
        ] == [True] * 3
        assert run.closed[end][..., -1].all()


@pytest.mark.parametrize("kind", ["BG", "AB", "BCG", "ABC"])
def test_a_lasting_fault_ends_with_three_poles_open_and_a_lockout(kind):
    fault = Fault(kind, np.array([0.05, 0.5, 0.95]), 1.0)
    run = simulate(grid(), ends("POTT", single_pole=True, dead_times=[0.5]), fault, 1.2)
    for end in "SR":
        first = {
            row.phases
            for row in run.log
            if (row.device, row.what) == (end, "trip") and row.time < 0.3
        }
        assert first == {"B" if kind == "BG" else "ABC"}
        assert not run.closed[end][..., -1].any() and (run.first(end, "lockout") < 0.85).all()


@pytest.mark.parametrize("second", ["BG", "BC"])
def test_a_second_fault_in_the_dead_time_trips_the_other_poles(second):
    faults = [Fault("AG", 0.5, 1.0, duration=0.2), Fault(second, 0.9, 1.0, 0.35)]
    run = simulate(grid(), ends("POTT", single_pole=True, dead_times=[0.8]), faults, 0.55)
    assert not any(run.closed[end][:, -1].any() for end in "SR")


def test_a_delayed_trip_is_not_reclosed():
    run = simulate(grid(), [LineRelay("S", **LINE, dead_times=[0.3])], Fault("BC", [0.5, 0.9]), 1.2)
    assert np.isfinite(run.first("S", "close")).tolist() == [True, False]
    assert np.isfinite(run.first("S", "lockout")).all()


@pytest.mark.parametrize("scheme", ["POTT", "DCB"])
def test_an_end_that_only_feeds_a_load_neither_trips_falsely_nor_blocks(scheme):
    line = {"zl1": 3 + 10j, "zl0": 11 + 28j}
    parts = [
        system.Source("grid", "S", 40e3, 2 + 27j, 6 + 35j),
        system.Line("line", "S", "R", *line.values()),
        system.Load("town", "R", polar(130, 20)),
    ]
    network = system.Network(parts, [system.RelayPoint(end, "line", end) for end in "SR"])
    devices = [LineRelay(a, **line, scheme=scheme, remote=b) for a, b in ("SR", "RS")]
    behind = bench.draw("S", 60, to_ground=2, lasting=(0.1, 0.25))
    assert np.isinf(bench.trial(network, devices, behind, 0.4).first_trip).all()
    far_end = bench.draw("line", 60, location=(0.9, 1), to_ground=2, between_phases=2)
    assert (bench.trial(network, devices, far_end, 0.3).opens["S"] < 8 / 60).all()
