"""The problems by id: the course's, which load when first asked for, and any of your own."""

import importlib
import importlib.util
import re
from collections.abc import Callable

from ..._arguments import one_of, refuse
from ._draw import Draw, Redraw
from ._model import Problem

LEVELS = ("drill", "exam", "design")
MOST_TRIES = 1000
Maker = Callable[[Draw], Problem]

_bank: dict[str, tuple[str, Maker]] = {}


def problem(problem_id: str, level: str) -> Callable[[Maker], Maker]:
    """Register the decorated function as `problem_id`, such as ``"14.knee"``, at a `level`."""
    if not re.fullmatch(r"\w+\.\w+", problem_id, re.ASCII):
        refuse("problem_id", problem_id, "a set and a name, such as 'my.ratio'")
    one_of("level", level, LEVELS)

    def register(maker: Maker) -> Maker:
        ours = maker.__module__.startswith("relaylib_exercises.")
        if problem_id.partition(".")[0].isdecimal() and not ours:
            refuse("problem_id", problem_id, "in a set of your own, such as 'my.ratio'")
        _bank[problem_id] = level, maker
        return maker

    return register


def ids(chapter: str | int) -> list[str]:
    """The ids of the problems of a `chapter`, or of a set of your own, in their order.

    ``"22a"`` and ``"22b"`` give those of a chapter's first sitting, and of its second.
    """
    name, sitting, second = str(chapter), "", []
    if ours := re.fullmatch(r"(\d+)([ab]?)", name):
        name, sitting = ours[1].zfill(2), ours[2]
        if importlib.util.find_spec(module := f"relaylib_exercises.problems.problems{name}"):
            listed = getattr(importlib.import_module(module), "SECOND_SITTING", [])
            second = [f"{name}.{each}" for each in listed]
    found = [each for each in _bank if each.partition(".")[0] == name]
    if sitting:
        found = second if sitting == "b" else [each for each in found if each not in second]
    if not found:
        raise ValueError(f"there are no problems for {name + sitting.strip('a')!r}")
    return found


def level(problem_id: str) -> str:
    """Which of `LEVELS` the problem is."""
    one_of("the problem", problem_id, ids(problem_id.partition(".")[0]))
    return _bank[problem_id][0]


def version(problem_id: str, seed: str | int = "", *, rough: bool = False) -> Problem:
    """The problem with the numbers that `seed` gives it. For `rough`, see `Draw`."""
    level(problem_id)
    for attempt in range(MOST_TRIES):
        try:
            return _bank[problem_id][1](Draw(f"{problem_id}\n{seed}\n{attempt}", rough))
        except Redraw:
            continue
    raise ValueError(f"{problem_id} found no numbers that meet its needs in {MOST_TRIES} tries")
