"""Feeder relays, reclosers and fuses against their curves."""

import numpy as np
import pytest

from relaylib import relays, system
from relaylib.elements import InverseTime
from relaylib.relays import FeederRelay, Fuse, Recloser, simulate
from relaylib.system import FAULT_KINDS, Fault, Line, Load, RelayPoint, Source

CURVE = InverseTime("us_u3", 400, 2)


def feeder(f0=60, load=60, frequency=None):
    parts = [
        Source("grid", "A", 7200, 0.1 + 1j, 0.1 + 1j),
        Line("main", "A", "B", 1 + 2j, 3 + 6j),
        Line("lateral", "B", "C", 1 + 1j, 3 + 3j),
        Load("homes", "C", load, grounded=True),
    ]
    points = [RelayPoint("F1", "main", "A"), RelayPoint("L1", "lateral", "B")]
    return system.Network(parts, points, f0, frequency)


def times(run, point, what):
    return np.array([row.time for row in run.log if (row.device, row.what) == (point, what)])


@pytest.mark.parametrize("f0", [50, 60])
@pytest.mark.parametrize("kind", FAULT_KINDS)
def test_a_permanent_fault_gets_three_shots_on_the_curve_and_a_lockout(kind, f0):
    curve = InverseTime("us_u3", 400, 2, instant_reset=True)
    fault = Fault(kind, 0.7, on="main")
    run = simulate(feeder(f0), [FeederRelay("F1", curve, dead_times=(0.5, 2.0))], fault, 6)
    shot = ["pickup", "51P", "trip", "open"]
    assert [row.what for row in run.log] == [*shot, "close", *shot, "close", *shot, "lockout"]
    trips, opens, closes = (times(run, "F1", what) for what in ("trip", "open", "close"))
    expected = curve.time(abs(system.steady_state(feeder(f0), fault)["F1"].i).max())
    np.testing.assert_allclose(trips - [0.05, *closes], expected + 0.6 / f0, atol=0.6 / f0)
    np.testing.assert_allclose(closes - opens[:2], [0.5, 2.0], atol=0.003)
    assert ((opens - trips > 0.05) & (opens - trips < 0.05 + 1 / f0)).all()


def test_a_disk_that_has_not_wound_back_trips_sooner():
    run = simulate(feeder(), [FeederRelay("F1", CURVE, dead_times=[2])], Fault("AG", on="main"), 4)
    trips, (close,) = times(run, "F1", "trip"), times(run, "F1", "close")
    unwound = 2 / (2 * 3.88)
    assert trips[1] - close == pytest.approx(unwound * (trips[0] - 0.05), abs=0.012)


@pytest.mark.parametrize(("second", "locks_out"), [(1.5, True), (3.0, False)])
def test_the_count_of_shots_starts_again_after_the_reclaim_time(second, locks_out):
    relay = FeederRelay("F1", phase_instant=800, dead_times=[0.3], reclaim_time=2)
    faults = [Fault("AG", on="main", inception=t, duration=0.15) for t in (0.05, second)]
    run = simulate(feeder(), [relay], faults, 4)
    assert np.isfinite(run.first("F1", "lockout")) == locks_out
    assert run.closed["F1"][:, -1].all() != locks_out


@pytest.mark.parametrize(("angle", "trips"), [(None, True), (85, True), (-95, False)])
def test_the_ground_elements_can_have_an_angle_of_their_own(angle, trips):
    settings = {"phase_instant": 800, "ground_instant": 200, "ground_forward_deg": angle}
    relay = FeederRelay("F1", forward_deg=70, **settings, breaker_time=0.2)
    signals = simulate(feeder(), [relay], Fault("AG", on="main"), 0.2).signals["F1"]
    assert signals["50G"].any() == trips and signals["50P"].any()


def test_a_breaker_opened_by_hand_is_not_reclosed():
    run = simulate(
        feeder(), [FeederRelay("F1", CURVE, dead_times=[0.2])], system.Open("F1", 0.1), 1
    )
    assert [row.what for row in run.log] == ["open"]


@pytest.mark.parametrize(
    ("setting", "sees"),
    [
        ("phase", FAULT_KINDS),
        ("ground", ["AG", "BG", "CG", "ABG", "BCG", "CAG"]),
        ("negative", FAULT_KINDS[:9]),
    ],
)
@pytest.mark.parametrize("instant", [False, True])
def test_each_element_sees_its_own_kinds_at_every_angle(setting, sees, instant):
    settings = {f"{setting}_instant": 400} if instant else {setting: InverseTime("us_u3", 400, 0.5)}
    for kind in FAULT_KINDS:
        fault = Fault(kind, on="main", inception=0.05 + np.arange(6) / 720)
        run = simulate(feeder(), [FeederRelay("F1", **settings)], fault, 0.4)
        assert (np.isfinite(run.first("F1")) == (kind in sees)).all(), kind


@pytest.mark.parametrize("kind", FAULT_KINDS)
def test_a_directional_relay_trips_ahead_and_never_behind_even_close_in(kind):
    z = {"zs1": 0.2 + 2j, "zs0": 0.2 + 2j, "zr1": 0.3 + 3j, "zr0": 0.3 + 3j}
    angles = np.radians([[-15], [0], [15]])
    grid = system.TwoSource(es=7200 * np.exp(1j * angles), er=7200, zl1=1 + 2j, zl0=3 + 6j, **z)
    instants = {f"{name}_instant": 500 for name in ("phase", "ground", "negative")}
    relay, inception = FeederRelay("S", forward_deg=60, **instants), 0.08 + np.arange(8) / 960
    ahead = simulate(grid, [relay], Fault(kind, 0.0, 0.001, inception), 0.3)
    behind = simulate(grid, [relay], Fault(kind, 0, 0.001, inception, "S", duration=0.15), 0.4)
    assert (ahead.first("S") - inception < 0.05).all() and np.isinf(behind.first("S")).all()


@pytest.mark.parametrize("multiple", [2, 5])
def test_a_cold_fuse_melts_on_its_curve(multiple):
    grid = system.TwoSource(es=7200, zs1=0.01j, zs0=0.01j, zl1=10, zl0=10)
    run = simulate(grid, [Fuse("S", 720 / multiple, 5)], Fault("AG", 1.0), 2)
    assert run.first("S") - 0.05 == pytest.approx(-5 * np.log(1 - multiple**-2), abs=0.003)


def test_a_loaded_fuse_melts_sooner_than_a_cold_one():
    fault = Fault("AG", 0.9, 20, on="lateral")
    cold, warm = (simulate(feeder(load=z), [Fuse("L1", 150)], fault, 4) for z in (1e4, 60))
    standing = abs(system.steady_state(feeder(), fault, applied=False)["L1"].i[0]) / 150
    faulted = abs(system.steady_state(feeder(), fault)["L1"].i[0]) / 150
    expected = 13 * np.log((faulted**2 - standing**2) / (faulted**2 - 1))
    assert warm.first("L1") - 0.05 == pytest.approx(expected, rel=0.02)
    assert cold.first("L1") > 2 * warm.first("L1")


@pytest.mark.parametrize("lasting", [0.2, None])
def test_a_recloser_saves_the_fuse_from_a_passing_fault_and_blows_it_for_a_lasting_one(lasting):
    fast, slow = InverseTime("us_u3", 300, 0.1), InverseTime("us_u3", 300, 4)
    devices = [Recloser("F1", fast, slow, dead_times=(0.5, 1, 1)), Fuse("L1", 220)]
    run = simulate(feeder(), devices, Fault("BG", on="lateral", duration=lasting), 4)
    assert len(times(run, "F1", "trip")) == (1 if lasting else 2) and run.closed["F1"][:, -1].all()
    assert run.closed["L1"][:, -1].tolist() == [True, bool(lasting), True]


def test_a_fuse_remembers_the_heat_of_the_fast_shots():
    fast, slow = InverseTime("us_u3", 300, 0.1), InverseTime("us_u3", 300, 4)
    fault, fuse = Fault("BG", on="lateral"), Fuse("L1", 220)
    alone = simulate(feeder(), [fuse], fault, 1).first("L1") - 0.05
    run = simulate(feeder(), [Recloser("F1", fast, slow, dead_times=(0.3,) * 3), fuse], fault, 2)
    burning = (times(run, "F1", "open") - [0.05, times(run, "F1", "close")[0]]).sum()
    last_shot = run.first("L1") - times(run, "F1", "close")[-1]
    assert burning > alone / 3 and last_shot == pytest.approx(alone - burning, abs=0.03)


@pytest.mark.parametrize("f0", [50, 60])
@pytest.mark.parametrize(("offset", "signal"), [(-1, "81U"), (1, "81O"), (0.3, None)])
def test_the_frequency_relay(f0, offset, signal):
    relay = relays.FrequencyRelay("F1", under=f0 - 0.5, over=f0 + 0.5)
    run = simulate(feeder(f0, frequency=f0 + offset), [relay], [], 0.5)
    assert [row.what for row in run.log][1:3] == ([signal, "trip"] if signal else [])


@pytest.mark.parametrize("kind", FAULT_KINDS)
def test_a_fault_and_its_clearing_do_not_trip_the_frequency_relay(kind):
    fault = Fault(kind, np.linspace(0, 1, 5), [[0.01], [3]], 0.15, "lateral", duration=0.1)
    run = simulate(feeder(), [relays.FrequencyRelay("F1", under=59.5, over=60.5)], fault, 0.6)
    assert np.isinf(run.first("F1")).all()


def test_the_voltage_relay_sees_the_swell_of_an_ungrounded_system():
    grid = system.TwoSource(es=7200, zs1=1j, zs0=1e4j, zl1=1 + 2j, zl0=3 + 6j)
    trips = [
        simulate(
            grid, [relays.VoltageRelay("S", over=k * 7200, delay=0.2)], Fault("AG"), 0.5
        ).first("S")
        for k in (1.7, 1.76)
    ]
    assert trips[0] == pytest.approx(0.27, abs=0.01) and trips[1] == np.inf
