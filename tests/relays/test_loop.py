"""The closed loop itself: its exactness, sweeps, users' own devices, and its errors."""

import warnings
from dataclasses import dataclass

import numpy as np
import pytest

from relaylib import elements, measurement, records, relays, system
from relaylib.instruments import CT
from relaylib.relays import FeederRelay, LineRelay, simulate
from relaylib.system import Fault

RADIAL = system.TwoSource(es=7200, zs1=0.1 + 1j, zs0=0.1 + 1j, zl1=1 + 2j, zl0=3 + 6j)
CURVE = elements.InverseTime("us_u3", 400, 1)
LINE = {"zl1": 4 + 40j, "zl0": 30 + 115j}
GRID = system.TwoSource(es=133e3, er=130e3, zs1=9j, zs0=9j, zr1=20j, zr0=20j, **LINE)


def words(run, *wanted):
    return [row.what for row in run.log if row.what in wanted]


@pytest.mark.parametrize("kind", ["AG", "BC", "CAG", "ABC"])
def test_a_run_is_the_open_loop_simulation_of_its_own_orders(kind):
    relay = FeederRelay("S", CURVE, dead_times=[0.2], breaker_time=0.04)
    run = simulate(RADIAL, [relay], Fault(kind), 1.2)
    orders = [system.Open("S", e.time + 0.04 + 1e-6) for e in run.log if e.what == "trip"]
    orders += [system.Close("S", e.time) for e in run.log if e.what == "close"]
    alone = system.simulate(RADIAL.network(), [Fault(kind), *orders], 960, 1.2)["S"]
    assert len(orders) == 3
    np.testing.assert_allclose(run.waveforms["S"].i, alone.i, atol=1e-3)


def test_an_element_inside_a_device_of_your_own_is_swept():
    @dataclass(frozen=True)
    class Timed:
        name: str
        timer: elements.Timer

        def respond(self, inputs):
            return {"trip": self.timer.output((abs(inputs.I) > 400).any(axis=0), inputs.fs)}

    run = simulate(RADIAL, [Timed("S", elements.Timer([0.1, 0.3]))], Fault("BG"), 0.5)
    assert run.first("S") == pytest.approx([0.155, 0.355], abs=0.005)


def test_each_case_of_a_sweep_is_what_it_would_be_alone():
    places, dials = np.array([0.1, 0.5, 0.9]), np.array([0.5, 1.5])

    def run(place, dial):
        relay = FeederRelay("S", elements.InverseTime("us_u3", 400, dial), dead_times=[0.2])
        return simulate(RADIAL, [relay], Fault("BG", place, duration=0.4), 1.5)

    sweep = run(places[:, None], dials)
    assert sweep.shape == (3, 2) and len(np.unique(sweep.first("S"))) == 6
    for j, k in np.ndindex(3, 2):
        one, alone = sweep.case(j, k), run(places[j], dials[k])
        assert [e[1:] for e in one.log] == [e[1:] for e in alone.log]
        np.testing.assert_allclose([e.time for e in one.log], [e.time for e in alone.log])
        np.testing.assert_allclose(one.waveforms["S"].i, alone.waveforms["S"].i, atol=1e-5)


def test_a_longer_run_begins_as_a_shorter_one():
    ends = [
        LineRelay(a, **LINE, scheme="POTT", remote=b, dead_times=[0.3]) for a, b in ("SR", "RS")
    ]
    short, long = (simulate(GRID, ends, Fault("AG", 0.9), t).log for t in (0.3, 1.0))
    assert len(long) > len(short) > 4 and tuple(long[: len(short)]) == tuple(short)


@dataclass(frozen=True)
class BrokenConductor:
    """Trips when negative sequence outweighs a fifth of the positive for a tenth of a second."""

    name: str

    def respond(self, inputs):
        _, positive, negative = abs(measurement.to_sequence(inputs.I))
        pickup = (negative > 0.2 * positive) & (negative > 5)
        return {"pickup": pickup, "trip": elements.Timer(0.1).output(pickup, inputs.fs)}


def test_a_class_of_the_user_s_own_starts_breaker_failure_like_any_other():
    grid = system.TwoSource(es=133e3, er=125e3, zs1=9j, zs0=9j, zr1=20j, zr0=20j, **LINE)
    devices = [BrokenConductor("S"), relays.BreakerFailure("S", "R")]
    run = simulate(grid, devices, [system.Open("R", 0.05, "B"), system.StuckBreaker("S")], 0.6)
    trips = [(row.device, row.by) for row in run.log if row.what == "trip"]
    assert trips == [("S", "BrokenConductor"), ("R", "BreakerFailure")]
    assert run.first("R") - run.first("S") == pytest.approx(0.15, abs=0.002)


def test_the_log_prints_as_a_table():
    lines = str(simulate(RADIAL, [FeederRelay("S", CURVE)], Fault("AG"), 0.6).log).splitlines()
    assert lines[0].split() == ["time", "(ms)", "device", "event", "poles", "by"]
    assert [line.split()[2] for line in lines[1:]] == ["pickup", "51P", "trip", "open", "lockout"]


def test_a_quiet_network_has_an_empty_log():
    run = simulate(GRID, [LineRelay("S", **LINE)], [], 0.3)
    assert len(run.log) == 0 and run.first("S") == np.inf and "event" in str(run)


def test_no_devices_leave_the_network_as_it_is():
    run = simulate(RADIAL, [], [Fault("AG"), system.Open("S", 0.1)], 0.2)
    assert words(run, "open") == ["open"]


@dataclass
class Chatter:
    name: str

    def respond(self, inputs):
        return {"trip": inputs.all_closed, "close": ~inputs.closed.any(axis=0)}


@dataclass
class Contrary:
    name: str

    def respond(self, inputs):
        return {"no": ~inputs.hear(self.name, "no")}


@pytest.mark.parametrize(
    ("devices", "message"),
    [
        ([FeederRelay("F9", CURVE)], "relay point.*one of S, R; got 'F9'"),
        ([LineRelay("S", **LINE, scheme="POTT", remote="Q")], "listens to.*got 'Q'"),
        ([LineRelay("S", **LINE, scheme="POTT", remote="R")], "add its partner at R"),
        (
            [
                LineRelay("S", **LINE, scheme="POTT", remote="R"),
                LineRelay("R", **LINE, scheme="DCB", remote="S"),
            ],
            "the same scheme",
        ),
        ([relays.LineDifferential("S", "Q")], "got 'Q'"),
        ([Chatter("S")], "the breaker at S chatters: Chatter"),
        ([Contrary("S")], "chatters without end"),
        ([CURVE], "a method respond"),
        ([FeederRelay("S", CURVE, ct=CT(100, 200, f0=50))], "f0 of an instrument"),
    ],
)
def test_a_slip_in_the_wiring_is_named(devices, message):
    with pytest.raises(ValueError, match=message):
        simulate(GRID, devices, Fault("AG"), 5.0)


@pytest.mark.parametrize("fs", [None, 3840])
def test_a_run_saved_as_comtrade_keeps_its_signals_and_replays_to_the_same_trip(fs, tmp_path):
    relay = FeederRelay("S", CURVE, dead_times=[0.2])
    run = simulate(RADIAL, [relay], Fault("CG"), 1.2, fs=fs)
    records.write(tmp_path / "run.cfg", records.from_run(run, "S"))
    record = records.read(tmp_path / "run.cfg")
    status = dict(zip(record.status_names, record.status, strict=True))
    assert record.t[status["TRIP"].argmax()] == pytest.approx(run.first("S"))
    assert np.array_equal(status["52A C"], run.closed["S"][2]) and status["LOCKOUT"][-1]
    w = system.Waveforms(record.t, record.analog[:3], record.analog[3:], record.fs, record.f0)
    assert relays.play([relay], {"S": w}).first("S") == pytest.approx(run.first("S"), abs=1 / 960)


def test_a_record_of_several_points_names_each_and_refuses_a_sweep():
    run = simulate(GRID, [relays.LineDifferential("S", "R")], Fault("AG", [0.2, 0.7]), 0.2)
    with pytest.raises(ValueError, match="run.case"):
        records.from_run(run)
    record = records.from_run(run.case(1))
    assert np.array_equal(record["R IA"], run.waveforms["R"].i[0, 1])
    assert {"S TRIP", "R TRIP", "R 52A B"} <= set(record.status_names)


def test_dividing_by_a_current_that_has_all_but_died_gives_no_warning():
    class Ohmmeter:
        name = "S"

        def respond(self, inputs):
            return {"trip": (abs(inputs.V) / (1e-310 * abs(inputs.I)) < 1).any(axis=0)}

    grid = system.TwoSource(es=7200, er=7000, zs1=1j, zs0=1j, zl1=2j, zl0=6j, zr1=4j, zr0=4j)
    with warnings.catch_warnings(action="error"):
        assert not relays.simulate(grid, [Ohmmeter()], [], 0.1).log


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: LineRelay("S", **LINE, channel=None), "channel must be a Channel;"),
        (lambda: LineRelay("S", **LINE, reclaim_time=None), "reclaim_time must be"),
        (lambda: relays.LineDifferential("S", "R", channel=None), "channel must be a Channel;"),
        (lambda: FeederRelay("S", ct=240), "ct must be a CT or None"),
        (lambda: relays.Channel(fails="never"), "fails must be 0 or more, or infinity"),
        (lambda: relays.BlownFuse("S", None), "time must be 0 or more, or infinity"),
    ],
)
def test_an_impossible_setting_is_named_when_it_is_given(make, words):
    with pytest.raises(ValueError, match=words):
        make()
