"""What stands round a distance element: load blocking, and a zone's timer."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arguments import common_shape, not_negative, positive_number, refuse, within
from ..measurement import to_sequence
from ..typing import Bool
from ._inputs import aligned, quotient
from ._logic import Timer


@dataclass(frozen=True)
class LoadEncroachment:
    """Recognises load, in either direction, so that it can be cut out of a large zone.

    Args:
        min_impedance: Load has a positive-sequence impedance above this [Ω].
        angle_deg: It lies within this angle of the resistance axis.
        max_unbalance: Its ``|I2|/|I1|`` is below this.

    Examples:
        >>> from relaylib.measurement import balanced
        >>> LoadEncroachment(20).blocks(balanced(66), balanced([2, -2j]))
        array([ True, False])
    """

    min_impedance: float
    angle_deg: float = 30.0
    max_unbalance: float = 0.1

    def __post_init__(self) -> None:
        positive_number("min_impedance", self.min_impedance)
        within("angle_deg", self.angle_deg, "between 0 and 90", lambda a: (a > 0) & (a < 90))
        positive_number("max_unbalance", self.max_unbalance)

    def blocks(self, v: ArrayLike, i: ArrayLike) -> Bool:
        """True where the three-phase phasors `v` and `i` look like load. The phase axis goes."""
        v, i = aligned(v=v, i=i)
        _, positive, negative = to_sequence(i)
        z = quotient(to_sequence(v)[1], positive)
        in_wedge = abs(z.imag) < abs(z) * np.sin(np.radians(self.angle_deg))
        even = abs(negative) < self.max_unbalance * abs(positive)
        return in_wedge & even & (abs(z) > self.min_impedance)


@dataclass(frozen=True)
class Zone:
    """A distance element and its delay, with one timer for all six loops.

    Args:
        element: A `Mho`, a `Quadrilateral` or your own. Its ``operates(v, i)`` gives a logic signal
            for each loop, or one for them all, and takes `polarising` third if the zone is given
            one.
        delay: [s] Give zone 1 a quarter of a cycle or so: a filter's first estimates after a fault
            can wander through the characteristic.

    Examples:
        >>> v, i = np.outer([30j, -57 - 33j, 57 - 33j], np.ones(4)), np.outer([5, 0, 0], np.ones(4))
        >>> Zone(Mho(10j, 40j), delay=0.002).timed_out(v, i, fs=1000)
        array([False, False,  True,  True])
    """

    element: Any
    delay: ArrayLike

    def __post_init__(self) -> None:
        if not callable(getattr(self.element, "operates", None)):
            allowed = "a Mho, a Quadrilateral or anything with operates(v, i)"
            refuse("element", self.element, allowed)
        not_negative("delay", self.delay)

    def operates(
        self,
        v: ArrayLike,
        i: ArrayLike,
        polarising: ArrayLike | None = None,
        permit: ArrayLike = True,
    ) -> Bool:
        """True while any permitted loop is inside the zone. The phase axis is dropped.

        `v`, `i` and `polarising` are phasors of phases a, b, c, passed on to the element.
        `permit` broadcasts against the loops, ``(6, ...)``: phase selection, direction, no load.
        """
        inputs = (v, i) if polarising is None else (v, i, polarising)
        loops = np.asarray(self.element.operates(*inputs)) == 1
        if loops.ndim < max(np.ndim(v), np.ndim(i)):  # one decision for all the loops
            loops = loops[None]
        common_shape("the loops and permit", loops=loops, permit=permit)
        return (loops & (np.asarray(permit) == 1)).any(axis=0)

    def timed_out(
        self,
        v: ArrayLike,
        i: ArrayLike,
        fs: float,
        polarising: ArrayLike | None = None,
        permit: ArrayLike = True,
    ) -> Bool:
        """`operates` after the delay, for its `v`, `i`, `polarising` and `permit` at `fs` [Hz]."""
        return Timer(self.delay).output(self.operates(v, i, polarising, permit), fs)
