"""A population of faults on any network, and a trial of any protection against it."""

import zlib
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import relays, system
from .._arguments import logic, not_negative, one_of, positive_number, refuse, whole, within
from ..elements import first_time
from ..typing import Real

BATCH = 2**17  # samples of one signal that are simulated at once, which bounds the memory
BOLTED = 0.001  # [Ω]


@dataclass(frozen=True, eq=False, repr=False)
class Faults:
    """A population, from `draw`. A mask or a list of indices in brackets takes a part of it.

    Attributes:
        on, kind, location, resistance, inception, duration: As for `system.Fault`, with one entry a
            case. A fault that stays lasts 1,000 s.
        load: From -1 to 1, for the network to use as it will, such as a share of the greatest
            angle.
        luck: What `remanence` is drawn from.
    """

    on: NDArray[np.str_]
    kind: NDArray[np.str_]
    location: Real
    resistance: Real
    inception: Real
    duration: Real
    load: Real
    luck: NDArray[np.int64]

    def __len__(self) -> int:
        return len(self.on)

    def __getitem__(self, which: Any) -> "Faults":
        return Faults(*(np.atleast_1d(getattr(self, f.name)[which]) for f in fields(self)))

    def remanence(self, ct: str, most: float = 0.6) -> Real:
        """For the CTs that you name `ct`, a remanence within ±`most`, ``(3, cases)``."""
        seeds = ([luck, zlib.crc32(ct.encode())] for luck in self.luck.tolist())
        return np.array([np.random.default_rng(s).uniform(-most, most, 3) for s in seeds]).T

    def describe(self, case: int) -> str:
        """One `case` in words."""
        return (
            f"{self.kind[case]} through {self.resistance[case]:.2f} Ω on {self.on[case]} at "
            f"{self.location[case]:.1%}, from {1e3 * self.inception[case]:.1f} ms, "
            f"load {self.load[case]:+z.2f}"
        )


def draw(
    on: str | Sequence[str],
    count: int,
    seed: int = 0,
    *,
    kinds: str | Sequence[str] = system.FAULT_KINDS,
    location: tuple[float, float] = (0.0, 1.0),
    to_ground: float = 50.0,
    between_phases: float = 5.0,
    lasting: tuple[float, float] | None = None,
    f0: float = 60.0,
) -> Faults:
    """`count` faults, shared evenly among the lines, buses or transformers `on` and the `kinds`.

    They crowd where schemes fail: at both ends of the range `location`, at the greatest loads and
    at low resistance. That goes up to `to_ground` or `between_phases` [Ω]. They begin at any angle
    in the fifth cycle of `f0` [Hz]. Each stays, unless others clear it within the range `lasting`
    [s]. The same `seed` gives the same faults.
    """
    places, count = np.atleast_1d(on), whole("count", count, 1)
    if count > (most_faults := system.limits.samples / 50):
        refuse("count", count, f"at most {most_faults:,.0f}, or raise system.limits.samples")
    kinds = [kinds] if isinstance(kinds, str) else kinds
    for kind in kinds:
        one_of("each kind", kind, system.FAULT_KINDS)
    near, far = within("location", location, "two shares of a line", lambda m: abs(m - 0.5) <= 0.5)
    rng, turn = np.random.default_rng(whole("seed", seed, 0)), np.arange(count)
    along, load = np.sin(rng.uniform(-np.pi / 2, np.pi / 2, (2, count)))
    drawn = np.asarray(kinds)[turn // len(places) % len(kinds)]
    grounded, phases = not_negative("the resistances", [to_ground, between_phases])
    most = np.where(np.char.endswith(drawn, "G"), grounded, phases)
    return Faults(
        on=places[turn % len(places)],
        kind=drawn,
        location=np.round(near + (far - near) * (along + 1) / 2, 3),
        resistance=np.maximum(most * rng.random(count) ** 3, BOLTED),
        inception=rng.uniform(4, 5, count) / positive_number("f0", f0),
        load=load,
        luck=rng.integers(2**62, size=count),
        duration=rng.uniform(*(lasting or (1e3, 1e3)), count),
    )


@dataclass(frozen=True, eq=False, repr=False)
class Trial:
    """What `trial` found. It prints as a table.

    Attributes:
        faults: The population, from `draw`.
        trips, opens: By relay point, the time [s] from each fault to the first trip and opening,
            or infinity. A plain function opens nothing, and its trips go by the names that it gave.
        rerun: ``rerun(case)`` gives that one case's `relays.Run`, or a plain function's waveforms.
    """

    faults: Faults
    trips: dict[str, Real]
    opens: dict[str, Real]
    rerun: Callable[[int], Any]

    @property
    def first_trip(self) -> Real:
        """For each case, the time [s] to the first trip of any breaker, or infinity."""
        return np.min(list(self.trips.values()), axis=0)

    def __repr__(self) -> str:
        lines = [f"{'fault on':<14}{'trip at':<14}{'trips':>16}{'median':>11}{'slowest':>11}"]
        for place in dict.fromkeys(self.faults.on.tolist()):
            here = self.faults.on == place
            found = {name: t[here & np.isfinite(t)] for name, t in self.trips.items()}
            for name, times in [x for x in found.items() if x[1].size] or [("", np.zeros(0))]:
                spread = (np.median(times), times.max()) if times.size else ()
                lines.append(
                    f"{place:<14}{name:<14}{f'{times.size:,} of {here.sum():,}':>16}"
                    + "".join(f"{1e3 * t:8.0f} ms" for t in spread)
                )
        return "\n".join(lines)


def trial(
    network: Any,
    protection: Any,
    faults: Faults,
    duration: float,
    *,
    events: Sequence[Any] = (),
    remanence: float | None = None,
    fs: float | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Trial:
    """Try some protection on every fault of a population, in batches that bound the memory.

    The faults are the only sweep: the network, the settings and the events hold single values.

    Args:
        network: Network or TwoSource, or a function that makes one from an array of `Faults.load`.
        protection (list of devices, or function): Devices work the breakers, as in
            `relays.simulate`. A function is given the waveforms by relay point, and the `Faults`
            that made them. It returns a trip signal, ``(cases, samples)``, or a dictionary of them,
            and opens nothing.
        faults: The population, from `draw`.
        duration: Of each simulation [s].
        events: What else happens in every case, such as a stuck breaker.
        remanence: Gives each CT of each device a remanence of its own in every case, up to ± this.
            Such a device must be a dataclass.
        fs: [Hz] As for `relays.simulate`. A function's default is 64 samples a cycle.
        executor: Runs the batches, with the same result: a pool of processes, or Dask's
            ``get_executor()``.
        progress: Whether to print a mark for each batch. By default it does from 5,000 faults up.
    """
    if not isinstance(faults, Faults) or not len(faults):
        refuse("faults", faults, "one or more faults from bench.draw")
    if positive_number("duration", duration) <= faults.inception.max():
        refuse("duration", duration, f"beyond the last inception, {faults.inception.max():.3f} s")
    study = _Study(network, protection, duration, tuple(events), remanence, fs)
    study.refuse_a_sweep(faults[0])
    size, batches = max(int(BATCH / (duration * (fs or 3840))), 1), []
    for on, kind in dict.fromkeys(zip(faults.on, faults.kind, strict=True)):  # each is one circuit
        alike = np.flatnonzero((faults.on == on) & (faults.kind == kind))
        batches += np.array_split(alike, -(-len(alike) // size))

    found: tuple[dict[str, Real], dict[str, Real]] = {}, {}
    sent = [executor.submit(study.times, faults[k]) for k in batches] if executor else []
    try:
        for n, cases in enumerate(batches):
            result = sent[n].result() if sent else study.times(faults[cases])
            for kept, times in zip(found, result, strict=True):
                for name, time in times.items():
                    kept.setdefault(name, np.full(len(faults), np.inf))[cases] = time
            if progress or (progress is None and len(faults) >= 5000):
                print("#", end="\n" * (cases is batches[-1]), flush=True)
    finally:  # after an error or Ctrl-C, the workers need not go on
        for future in sent:
            future.cancel()

    def rerun(case: int) -> Any:
        run = study.simulate(faults[case])
        return run.case(0) if isinstance(run, relays.Run) else run

    return Trial(faults, *found, rerun)


@dataclass(frozen=True)
class _Study:
    network: Any
    protection: Any
    duration: float
    events: tuple[Any, ...]
    remanence: float | None
    fs: float | None

    def simulate(self, batch: Faults) -> Any:
        network = self.network(batch.load) if callable(self.network) else self.network
        network = network.network() if isinstance(network, system.TwoSource) else network
        numbers = batch.location, batch.resistance, batch.inception
        fault = system.Fault(str(batch.kind[0]), *numbers, str(batch.on[0]), batch.duration)
        events = [fault, *self.events]
        if callable(self.protection):
            return system.simulate(network, events, self.fs or 64 * network.f0, self.duration)
        devices = [self.magnetised(device, batch) for device in np.atleast_1d(self.protection)]
        return relays.simulate(network, devices, events, self.duration, fs=self.fs)

    def refuse_a_sweep(self, one: Faults) -> None:
        """Any other array would be paired off with the faults of a batch."""
        run = self.simulate(one)
        shape = run.shape if isinstance(run, relays.Run) else next(iter(run.values())).i.shape[1:-1]
        if shape != (1,):
            raise ValueError(
                f"the network, a setting or an event holds arrays, shaped {shape}, but a trial's "
                "only cases are its faults. Run one trial for each value"
            )

    def times(self, batch: Faults) -> tuple[dict[str, Real], dict[str, Real]]:
        run = self.simulate(batch)
        if isinstance(run, relays.Run):
            trips, opens = (
                {point: run.first(point, what) - batch.inception for point in run.closed}
                for what in ("trip", "open")
            )
            return trips, opens
        with np.errstate(invalid="ignore", divide="ignore"):  # filters start with NaN
            given = self.protection(run, batch)
        trips = {}
        for name, signal in (given if isinstance(given, Mapping) else {"trip": given}).items():
            if (signal := logic(name, signal)).shape[:-1] != (len(batch),):
                refuse(f"the signal {name!r}", signal, f"({len(batch)} cases, samples)")
            # The function may have sampled more slowly than the waveforms.
            waveforms = next(iter(run.values()))
            fs = waveforms.fs / round(len(waveforms.t) / signal.shape[-1])
            trips[name] = first_time(signal, fs) - batch.inception
        return trips, {}

    def magnetised(self, device: Any, batch: Faults) -> Any:
        cts: Any = getattr(device, "ct", None)
        if self.remanence is None or cts is None:
            return device
        if not isinstance(cts, Mapping):
            cts = dict.fromkeys([device.name, *getattr(device, "breakers", ())], cts)
        fluxes = {point: batch.remanence(point, self.remanence) for point in cts}
        fluxes |= {point: flux[0] for point, flux in fluxes.items() if point.endswith(" neutral")}
        return replace(device, ct={k: replace(ct, remanence=fluxes[k]) for k, ct in cts.items()})
