"""Calls that look right and are not, and calls that a user's own code would make."""

import warnings
from types import SimpleNamespace

import numpy as np
import pytest

from relaylib import elements as e
from relaylib import measurement, system

GRID = system.TwoSource(es=66, zs1=2j, zs0=6j, zl1=1 + 8j, zl0=6 + 23j)
W = system.fault_waveforms(GRID, system.Fault("AG", 0.6), fs=960, duration=0.2)
V, I = measurement.cosine_filter([W.v, W.i], 16)
MHO = e.Mho(GRID.zl1, GRID.zl0)


@pytest.mark.parametrize(
    "call",
    [
        MHO.operates,
        e.Zone(MHO, 0).operates,
        e.Quadrilateral(GRID.zl1, GRID.zl0, 0.8, 5, 5).measure,
        e.PhaseDirectional(80).forward,
        e.ImpedanceDirectional(GRID.zl1).reverse,
        lambda v, i: e.loop_impedances(V, i, GRID.zl1, GRID.zl0),
        lambda v, i: e.memory_polarising(v, 16),
        lambda v, i: e.Differential(1, 0.3).operates([i, i]),
        lambda v, i: e.select_fault(i, threshold=1),
        lambda v, i: e.Overcurrent(5).operates(i),
        lambda v, i: e.Undervoltage(50).operates(v),
        lambda v, i: e.InverseTime("us_u3", 1).trip(i, 960),
    ],
)
def test_raw_samples_bring_a_warning_at_the_caller_s_line_and_phasors_none(call):
    with pytest.warns(UserWarning, match="raw samples") as caught:
        call(W.v, W.i)
    assert caught[0].filename == __file__
    with warnings.catch_warnings(action="error"):
        call(V, I)
        call(abs(V), abs(I))


def test_a_sweep_over_one_fault_needs_no_case_axis_in_the_signals():
    inside = e.Mho(GRID.zl1, GRID.zl0, reach=[[0.5], [0.7]]).operates(V, I)
    assert inside[0, :, -1].tolist() == [False, True]


@pytest.mark.parametrize(
    "call",
    [
        lambda x, v, i: e.Mho(GRID.zl1, GRID.zl0, x).operates(v, i),
        lambda x, v, i: e.Overcurrent(x).operates(i),
    ],
)
@pytest.mark.parametrize("cases", [(), (5,), (4, 5)])
def test_a_sweep_that_would_run_along_time_is_told_a_cure_that_works(call, cases):
    v, i = (np.stack([np.broadcast_to(x, (*cases, len(x))) for x in each]) for each in (V, I))
    settings = np.array([0.5, 0.7])
    with pytest.raises(ValueError, match=r"x\[:, None") as refusal:
        call(settings, v, i)
    swept = call(settings.reshape(2, *[1] * str(refusal.value).count("None")), v, i)
    assert swept.size == 2 * call(0.5, v, i).size


def test_a_zone_s_delay_can_be_swept():
    mho, delays = e.Mho(GRID.zl1, GRID.zl0, 2.0), [0.01, 0.03]
    swept = e.first_time(e.Zone(mho, delays).timed_out(V, I, 960), 960)
    alone = [e.first_time(e.Zone(mho, each).timed_out(V, I, 960), 960) for each in delays]
    assert swept.tolist() == alone and alone[1] - alone[0] == pytest.approx(0.02, abs=1e-3)


@pytest.mark.parametrize("dial", [[0.1, 0.2], [[0.1], [0.2]]])
def test_a_disk_s_dials_are_cases_however_they_are_shaped(dial):
    trip = e.InverseTime("iec_very_inverse", 100, dial).trip(np.full(400, 1000), 1000)
    assert e.first_time(trip, 1000) == pytest.approx([0.149, 0.299])


@pytest.mark.parametrize("loops", [slice(None), 0])
def test_a_zone_takes_a_user_s_own_element(loops):
    def circle(v, i):
        return (abs(e.loop_impedances(v, i, GRID.zl1, GRID.zl0)) < 0.7 * abs(GRID.zl1))[loops]

    timed_out = e.Zone(SimpleNamespace(operates=circle), 0.05).timed_out(V, I, 960)
    assert timed_out.shape == W.t.shape and 0.1 < e.first_time(timed_out, 960) < 0.125


def test_a_timer_s_delay_is_its_pickup():
    assert e.Timer(delay=0.1, dropout=0.2) == e.Timer(0.1, 0.2)
    with pytest.raises(ValueError, match="other name"):
        e.Timer(0.1, delay=0.2)


def test_a_frequency_element_with_a_voltage_block_insists_on_a_voltage():
    with pytest.raises(ValueError, match="voltage must be given"):
        e.Underfrequency(59, block_below=50).operates([58.0])
