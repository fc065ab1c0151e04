"""Which problems a set holds. Every student gets the same ones, so that marks compare."""

import re
import runpy
import traceback
from pathlib import Path

from ...course import problems


def _sittings(first: str, last: str) -> list[str]:
    """From one to the other, as the contents page lists them: 22, 22b, 23."""
    start, end = (each.zfill(3) if "b" in each else f"{each:0>2}a" for each in (first, last))
    found = []
    for name in (f"{number:02}{sitting}" for number in range(100) for sitting in "ab"):
        if start <= name <= end:
            try:
                problems.ids(name)
                found.append(name)
            except ValueError:
                if name in (start, end):
                    raise
    return found


def _chapters(text: str) -> list[str]:
    """``6,14-16,22b`` as a list. A word is the name of a set of the instructor's."""
    names: list[str] = []
    for item in re.sub(r"\s*[-–]\s*", "-", text).replace(",", " ").split():
        span = re.fullmatch(r"(\d\d?b?)(?:-(\d\d?b?))?", item.lower())
        if span and (sittings := _sittings(span[1], span[2] or span[1])):
            names += sittings
        elif item.isidentifier():
            names.append(item)
        else:
            raise ValueError(f"--chapters takes a list such as 6,14-16, and {item!r} does not fit")
    return list(dict.fromkeys(names))


def _load(path: Path) -> None:
    if not path.is_file():
        raise ValueError(f"--own must be a Python file, and {path} is not one")
    try:
        runpy.run_path(str(path))
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [f", line {each.lineno}," for each in frames if each.filename == str(path)]
        where = f"{path}{''.join(lines[-1:])}"
        raise ValueError(f"{where} raised {type(error).__name__}: {error}") from None


def _named(text: str) -> list[str]:
    named = [re.sub(r"^(?=\d\.)", "0", each) for each in text.replace(",", " ").split()]
    for problem_id in named:
        problems.level(problem_id)  # refuses an unknown one, and lists those that there are
    return list(dict.fromkeys(named))


def _spread(pools: list[list[str]], count: int, draw: problems.Draw) -> list[str]:
    """Evenly over the chapters, and within each from its easy end to its hard end."""
    order = draw.shuffled(range(len(pools)))
    turns = [k for turn in range(count) for k in order if turn < len(pools[k])][:count]
    chosen = []
    for k, pool in enumerate(pools):
        share = turns.count(k)
        for band in range(share):
            start, stop = (len(pool) * edge // share for edge in (band, band + 1))
            chosen.append(draw.pick(*pool[start:stop]))
    return chosen


def choose(chapters: str, named: str, own: list[Path], count: int | None, seed: str) -> list[str]:
    """The ids: from the `chapters`, enough to make up `count`, and then all that are `named`."""
    for path in own:
        _load(path)
    wanted = _named(named)
    pools = [[p for p in problems.ids(name) if p not in wanted] for name in _chapters(chapters)]
    least, most = max(len(wanted), 1), len(wanted) + sum(map(len, pools))
    if not most:
        raise ValueError("say which problems, with --chapters or --problems")
    if count is not None and not least <= count <= most:
        raise ValueError(f"--count must be from {least} to {most} for these problems, not {count}")
    return _spread(pools, (count or most) - len(wanted), problems.Draw(seed)) + wanted
