"""Pictures of a closed-loop run: its sequence of events, and its breakers on a one-line diagram."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.markers import MarkerStyle
from matplotlib.transforms import ScaledTranslation

from .. import relays, system
from .._arguments import one_of, refuse
from ..typing import Bool, Real
from ._layout import BLACK, BLUE, GREEN, GREY, ORANGE, RED

_MARKS = {"trip": ("v", RED), "open": ("o", BLACK), "close": (">", GREEN), "lockout": ("X", BLUE)}
_DEAD = "#C4C4C4"
Place = tuple[float, float]


def _one_case(run: relays.Run) -> None:
    if run.shape:
        refuse("run", run.shape, "of one case, not a sweep: take run.case(k)")


def _spans(x: Real, signal: Bool, y: float) -> list[list[Place]]:
    edges = np.flatnonzero(np.diff(signal, prepend=0, append=0))
    return [[(a, y), (b, y)] for a, b in x[np.minimum(edges, len(x) - 1)].reshape(-1, 2)]


def timeline(
    ax: Axes, run: relays.Run, points: Sequence[str] | None = None, scale: float = 1e3
) -> None:
    """A run's sequence of events, with a row for each of the relay `points` (by default, all).

    Three thin lines are the breaker's poles, drawn while they conduct. Time is in milliseconds,
    or in seconds if `scale` is 1.
    """
    _one_case(run)
    points, x = list(run.closed if points is None else points), scale * run.t
    poles, pickups = [], []
    for row, point in enumerate(points):
        one_of("each point", point, run.closed)
        for k, closed in enumerate(run.closed[point]):
            poles += _spans(x, closed, -row - 0.1 * k)
        pickups += _spans(x, run.signals[point].get("pickup", x < 0), 0.2 - row)
    ax.add_collection(LineCollection(poles, color=GREY, lw=1.2, label="poles closed"))
    ax.add_collection(LineCollection(pickups, color=ORANGE, lw=4, label="pickup"))
    for what, (marker, colour) in _MARKS.items():
        rows = [e for e in run.log if e.what == what and e.device in points]
        height = 0.2 if what in ("trip", "lockout") else -0.1
        y = [height - points.index(e.device) for e in rows]
        ax.plot([scale * e.time for e in rows], y, marker, color=colour, ms=6.5, label=what)
    ax.set_yticks(-np.arange(len(points)), points)
    ax.set(xlim=(0, x[-1] + x[1]), ylim=(0.45 - len(points), 0.55))
    ax.grid(False, axis="y")


def breakers(
    ax: Axes,
    network: system.Network,
    places: Mapping[str, Any],
    run: relays.Run | None = None,
    at: float = np.inf,
    fault: system.Fault | None = None,
) -> None:
    """A one-line diagram of a `network`, with its breakers as they are `at` a time [s] in a `run`.

    `places` gives (x, y) for each bus, and for each source, load or other shunt part that is to be
    drawn. Keep them about 3 apart across and 1 apart up. A line or transformer runs level with its
    second bus, unless `places` gives it a height. A closed breaker is black, an open one white and
    one with some poles open orange. Whatever has lost every source is pale.
    """
    closed = {point.name: np.full(3, point.closed) for point in network.relays}
    if run is not None:
        _one_case(run)
        k = min(int(np.searchsorted(run.t, at)), len(run.t) - 1)
        closed = {name: poles[:, k] for name, poles in run.closed.items()}
    parts = {part.name: part for part in network.components if hasattr(part, "name")}
    ends = {name: _buses(part) for name, part in parts.items()}
    for bus in {bus for own in ends.values() for bus in own} - set(places):
        refuse("places", sorted(places), f"given for every bus, and so for {bus}")
    cuts = {(p.component, p.bus) for p in network.relays if not closed[p.name].any()}
    live = {name for name, part in parts.items() if isinstance(part, system.Source)}
    for _ in parts:
        for joint in ((name, bus) for name, own in ends.items() for bus in own):
            if joint not in cuts and live.intersection(joint):
                live.update(joint)

    wires, spans, heights = {}, {}, {b: [places[b][1]] for own in ends.values() for b in own}
    for name, own in ends.items():
        if len(own) == 2:
            x, y = places[own[1]][0], places.get(name, places[own[1]][1])
        elif name in places:
            x, y = places[name]
        else:
            continue
        spans[name] = places[own[0]][0], x, y
        wires[name] = [(places[own[0]][0], y), (x, y)]
        for bus in own:
            heights[bus].append(y)
        _symbol(ax, parts[name], *spans[name], BLACK if name in live else _DEAD)
    for bus, ys in heights.items():
        wires[bus] = [(places[bus][0], min(ys) - 0.3), (places[bus][0], max(ys) + 0.3)]
        _words(ax, bus, *wires[bus][1], up=2)
    widths = [4 if name in heights else 1.6 for name in wires]
    colours = [BLACK if name in live else _DEAD for name in wires]
    ax.add_collection(LineCollection(list(wires.values()), colors=colours, lw=widths, zorder=1))

    squares: dict[str, list[Place]] = {}
    for point in (point for point in network.relays if point.component in spans):
        (start, end, y), x = spans[point.component], places[point.bus][0]
        x += 0.5 * np.sign((start + end) / 2 - x)
        fill = ("white", ORANGE, ORANGE, BLACK)[closed[point.name].sum()]
        squares.setdefault(fill, []).append((x, y))
        _words(ax, point.name, x, y, up=7, color=BLUE)
    for fill, where in squares.items():
        ax.plot(*zip(*where, strict=True), "s", ms=11, mfc=fill, mec=BLACK, mew=1.5)
    if fault is not None:
        one_of("the fault's place", fault.on, wires)
        x, y = np.mean(wires[fault.on], axis=0)
        if isinstance(parts.get(fault.on), system.Line):  # it is drawn between the breakers
            start, end = spans[fault.on][:2]
            inset = 0.8 * np.sign(end - start)
            x = start + inset + np.asarray(fault.location).item() * (end - start - 2 * inset)
        ax.plot(x, y, "*", ms=17, color=RED, mec="white", mew=0.6, zorder=4)
    corners = np.concatenate(list(wires.values()))
    low, high = corners.min(axis=0) - (0.6, 0.3), corners.max(axis=0) + (0.6, 0.5)
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    ax.set_axis_off()


def _buses(part: Any) -> list[str]:
    names = (getattr(part, end, None) for end in ("bus", "to", "start", "end", "hv", "lv"))
    return [name for name in names if name is not None]


def _words(ax: Axes, words: str, x: float, y: float, up: float, color: str = BLACK) -> None:
    raised = ax.transData + ScaledTranslation(0, up / 72, ax.figure.dpi_scale_trans)
    style: dict[str, Any] = {"ha": "center", "va": "bottom", "fontsize": 9.5, "parse_math": False}
    ax.text(x, y, words, color=color, transform=raised, **style)


@cache  # setting mathematics is slow
def _sine() -> MarkerStyle:
    return MarkerStyle("$\\sim$")


def _symbol(ax: Axes, part: Any, start: float, end: float, y: float, colour: str) -> None:
    ring: dict[str, Any] = {"ms": 18, "mfc": "white", "mec": colour, "mew": 1.5}
    if isinstance(part, system.Transformer):
        coils = (start + end) / 2 + np.array([-0.12, 0.12])
        ax.plot(coils, [y, y], "o", **ring)
        ax.plot(coils[0], y, "o", fillstyle="none", **ring)
    elif isinstance(part, system.Source | system.Inverter):
        ax.plot(end, y, "o" if isinstance(part, system.Source) else "D", **ring)
        ax.plot(end, y, marker=_sine(), ms=10, color=colour, mew=0.2)
    elif isinstance(part, system.Load):
        ax.plot(end, y, ">" if end > start else "<", ms=10, color=colour)
    elif isinstance(part, system.Capacitor):
        x = end if part.to is None else (start + end) / 2
        ax.plot([x - 0.05, x + 0.05], [y, y], "|", ms=14, mew=2, color=colour)
    if len(_buses(part)) == 1:
        _words(ax, part.name, end, y, up=-24)
