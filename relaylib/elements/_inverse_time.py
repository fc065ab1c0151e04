"""The inverse-time overcurrent element, device 51."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._arguments import one_of, phasors, positive, positive_number, refuse
from ..typing import Bool, Real
from ._inputs import bounded_sum, magnitudes, over_time
from ._logic import latch

# operate time = dial·(A/(M^p - 1) + B); reset time = dial·C/(1 - M²). Each row is A, B, p, C.
# Makers differ on the IEC reset constants and on U4. These follow SEL's distribution relays,
# except that the long-time curve resets by the same formula as the rest.
_CONSTANTS = {
    "iec_standard_inverse": (0.14, 0.0, 0.02, 13.5),
    "iec_very_inverse": (13.5, 0.0, 1.0, 47.3),
    "iec_extremely_inverse": (80.0, 0.0, 2.0, 80.0),
    "iec_long_time_inverse": (120.0, 0.0, 1.0, 120.0),
    "iec_short_time_inverse": (0.05, 0.0, 0.04, 4.85),
    "ieee_moderately_inverse": (0.0515, 0.114, 0.02, 4.85),
    "ieee_very_inverse": (19.61, 0.491, 2.0, 21.6),
    "ieee_extremely_inverse": (28.2, 0.1217, 2.0, 29.1),
    "us_u1": (0.0104, 0.0226, 0.02, 1.08),
    "us_u2": (5.95, 0.180, 2.0, 5.95),
    "us_u3": (3.88, 0.0963, 2.0, 3.88),
    "us_u4": (5.67, 0.0352, 2.0, 5.67),
    "us_u5": (0.00342, 0.00262, 0.02, 0.323),
}
CURVES = tuple(_CONSTANTS)


def _multiples(curve: str, multiple: ArrayLike) -> Real:
    one_of("curve", curve, CURVES)
    values = phasors("multiple", multiple)
    if (bad := ~np.isnan(values) & ((values.real < 0) | (values.imag != 0))).any():
        refuse("multiple", np.asarray(multiple)[bad].flat[0], "a real number, 0 or more")
    return values.real


def operate_time(curve: str, multiple: ArrayLike, dial: ArrayLike = 1.0) -> Real:
    """Time to trip from rest on an inverse-time curve: ``dial·(A/(M^p - 1) + B)``.

    The formula is followed at any multiple M, though real relays level off at 20 to 30. Filter
    and breaker times are not included.

    Args:
        curve: One of `CURVES`.
        multiple: A constant current, per unit of the pickup.
        dial: The time dial, or time multiplier.

    Returns:
        [s] Infinite at or below pickup, and for NaN.

    References:
        IEC 60255-151 for the standard, very and extremely inverse ``iec_`` curves, and IEEE C37.112
        for the ``ieee_`` ones, both as makers' manuals quote them. The *SEL-351 Instruction Manual*
        for the ``us_`` curves, the IEC long- and short-time curves, and the IEC reset constants.

    Examples:
        >>> float(operate_time("iec_very_inverse", 10).round(3))
        1.5
    """
    multiple = _multiples(curve, multiple)
    a, b, p, _ = _CONSTANTS[curve]
    excess = np.expm1(p * np.log(np.where(multiple > 1, np.minimum(multiple, 1e9), 2.0)))
    return positive("dial", dial) * np.where(multiple > 1, a / excess + b, np.inf)


def reset_time(curve: str, multiple: ArrayLike, dial: ArrayLike = 1.0) -> Real:
    """Time for the disk to return from full travel: ``dial·C/(1 - M²)``.

    Args:
        curve, multiple, dial: As for `operate_time`, which gives the constants' sources.

    Returns:
        [s] Infinite from pickup up, and for NaN.

    Examples:
        >>> float(reset_time("us_u3", 0, dial=2))
        7.76
    """
    multiple = _multiples(curve, multiple)
    spring = 1 - np.where(multiple < 1, multiple, 0.0) ** 2
    return positive("dial", dial) * np.where(multiple < 1, _CONSTANTS[curve][3] / spring, np.inf)


@dataclass(frozen=True)
class InverseTime:
    """An element that integrates like an induction disk.

    Args:
        curve: One of `CURVES`.
        pickup: [A RMS]
        dial: The time dial, or time multiplier.
        instant_reset: Below pickup the disk winds back at once, not at the curve's reset rate.

    References:
        IEEE C37.112, for the integral. `operate_time` gives the curves' sources.

    Examples:
        >>> relay = InverseTime("iec_very_inverse", pickup=100, dial=[0.1, 0.2])
        >>> relay.trip(np.full(400, 1000.0), fs=1000).argmax(axis=-1)
        array([149, 299])
    """

    curve: str
    pickup: float | Real
    dial: float | Real = 1.0
    instant_reset: bool = False

    def __post_init__(self) -> None:
        one_of("curve", self.curve, CURVES)
        positive("pickup", self.pickup)
        positive("dial", self.dial)

    def time(self, current: ArrayLike) -> Real:
        """Time to trip [s] from rest at a constant RMS `current` [A]: the published curve."""
        size = magnitudes("current", current, pickup=self.pickup, dial=self.dial)
        return operate_time(self.curve, size / self.pickup, self.dial)

    def travel(self, magnitude: ArrayLike, fs: float) -> Real:
        """The disk's position after each sample, from 0 at rest to 1 at the contact.

        `magnitude` is the RMS current [A], with time on the last axis, sampled at `fs` [Hz].
        A NaN holds the disk where it is.
        """
        pickup, dial = over_time(self.pickup), over_time(self.dial)
        size = magnitudes("magnitude", magnitude, pickup=pickup, dial=dial)
        if size.ndim == 0:
            refuse("magnitude", magnitude, "an array with time on the last axis")
        multiple, dial = np.broadcast_arrays(size / pickup, dial)
        travel = np.zeros(multiple.shape)
        turns = (multiple > 1).any(axis=-1)  # most phases never pick up, and need no more work
        multiple, dial = multiple[turns], dial[turns, :1]
        fs = positive_number("fs", fs)
        forward = 1 / operate_time(self.curve, multiple, dial)
        if self.instant_reset:
            steps = np.where(multiple <= 1, -1.0, forward / fs)
        else:
            steps = (forward - 1 / reset_time(self.curve, multiple, dial)) / fs
        travel[turns] = bounded_sum(steps, top=1.0)
        return np.where(travel > 1 - 1e-9, 1.0, travel)

    def trip(self, magnitude: ArrayLike, fs: float) -> Bool:
        """True, and latched, from when `travel` reaches 1, for `magnitude` [A RMS] at `fs` [Hz]."""
        return latch(self.travel(magnitude, fs) >= 1)
