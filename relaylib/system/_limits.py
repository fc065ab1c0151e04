"""How large a simulation may be: past this, one fails at once instead of filling the memory."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NoReturn

from ._components import Line, Network
from ._events import Fault

SMALL_NETWORK = 30  # states


@dataclass(slots=True)
class Limits:
    """The largest work that is taken on. Raise a limit as in ``system.limits.states = 4000``.

    Attributes:
        samples: In all the waveforms of one result, where a relay point has six a case. Each takes
            8 bytes. A population from `bench.draw` counts 50 a fault.
        cases: In one sweep of a network with up to 30 states. One with twice as many may have a
            quarter.
        states: Three for each component, relay point and fault, and six for each π section. Time
            grows as their cube: 2,000 take about ten seconds for each case and each event.

    Examples:
        >>> limits
        Limits(samples=500000000, cases=250000, states=2000)
    """

    samples: float = 500_000_000
    cases: float = 250_000
    states: float = 2000


limits = Limits()


def _too_large(what: str, most: float, cure: str, name: str) -> NoReturn:
    raise ValueError(f"{what}, and the limit is {most:,.0f}: {cure}, or raise system.limits.{name}")


def check_size(
    network: Network, faults: Sequence[Fault], shape: tuple[int, ...], samples: float = 0
) -> None:
    """Refuse a sweep of `shape`, with `samples` in each waveform, that is past a limit."""
    states = 3 * (len(network.components) + len(network.relays) + len(faults))
    for part in network.components:
        if isinstance(part, Line) and part._charged:
            states += 6 * round(part.sections) * (1 + sum(f.on == part.name for f in faults))
    if states > limits.states:
        cure = "use fewer sections or components"
        _too_large(f"the network has {states:,} states", limits.states, cure, "states")
    cases = math.prod(shape)
    most = limits.cases * SMALL_NETWORK**2 / max(states, SMALL_NETWORK) ** 2
    if cases > max(most, 1):
        what = f"the sweep has {cases:,} cases of a network with {states:,} states"
        _too_large(what, max(int(most), 1), "run it in batches", "cases")
    if (total := 6 * len(network.relays) * cases * samples) > limits.samples:
        cure = "reduce duration, fs, the cases or the relay points"
        what = f"the waveforms would hold {total:,.0f} samples"
        _too_large(what, limits.samples, cure, "samples")
