"""Input handling that the elements share."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._arguments import common_shape, doubt_samples, phasors, three_phase
from ..typing import Complex, Real

# A quantity this small beside its companions is rounding error, and has no meaningful angle.
ROUNDING = 1e-9


def aligned(**inputs: ArrayLike) -> list[Complex]:
    """Three-phase inputs broadcast together behind their phase axis."""
    arrays = {name: three_phase(name, x) for name, x in inputs.items()}
    for name in inputs.keys() & {"v", "i", "polarising", "change"}:
        doubt_samples(name, inputs[name])
    shape = (3, *_together(**{name: x[0] for name, x in arrays.items()}))
    padded = [x.reshape(3, *[1] * (len(shape) - x.ndim), *x.shape[1:]) for x in arrays.values()]
    return [x if x.shape == shape else np.broadcast_to(x, shape) for x in padded]


def each_phase(setting: ArrayLike) -> NDArray[Any]:
    """A setting as a three-phase input, so that `aligned` makes room for a sweep of it."""
    return np.broadcast_to(setting, (3, *np.shape(setting)))


def magnitudes(name: str, value: ArrayLike, **settings: ArrayLike) -> Real:
    """The size of phasors or magnitudes, which the `settings` must broadcast against."""
    size = np.abs(phasors(name, value))
    doubt_samples(name, value)
    _together(**{name: size}, **settings)
    return size


def over_time(setting: ArrayLike) -> Real:
    """A setting that is to meet a signal. It cannot vary with time, so its axes are all cases."""
    values = np.asarray(setting, float)
    return values if values.shape[-1:] in [(), (1,)] else values[..., None]


def _together(**arrays: Any) -> tuple[int, ...]:
    try:
        return common_shape(" and ".join(arrays), **arrays)
    except ValueError as error:
        room = ", None" * max(np.ndim(x) for x in arrays.values())
        raise ValueError(f"{error}. To sweep a list of settings, give it as x[:{room}]") from None


def quotient(top: Any, bottom: Any, least: Any = 0.0) -> NDArray[Any]:
    """top / bottom, or NaN where the divisor is no larger than `least`."""
    usable = np.isfinite(top) & (abs(bottom) > least)
    return np.where(usable, top, np.nan) / np.where(usable, bottom, 1.0)


def bounded_sum(steps: Real, top: float) -> Real:
    """The running total of `steps` along the last axis, stopped at 0 and at `top`."""
    total = np.cumsum(steps, axis=-1)
    # Each stop takes up what would have passed it. Every pass settles one more round trip.
    at_top: Any = 0.0
    while True:
        at_floor = np.maximum.accumulate(np.maximum(at_top - total, 0), axis=-1)
        before, at_top = at_top, np.maximum.accumulate(np.maximum(total + at_floor - top, 0), -1)
        if np.all(before == at_top):
            return np.clip(total + at_floor - at_top, 0, top)
