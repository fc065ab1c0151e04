"""What the problems share: a guard against guessing, and one way to write a complex number."""

import functools
import re
from collections.abc import Callable

from relaylib.course.problems import Draw, Part, Problem, say


def rectangular(z: complex) -> str:
    """As in ``3 − j4``. A part that is only rounding error shows as 0."""
    real, imaginary = round(z.real, 9), round(z.imag, 9)
    return f"{say(real)} {'−' if imaginary < 0 else '+'} j{say(abs(imaginary))}"


def signed(value: float) -> str:
    """A term of a sum, as in ``− 0.5``."""
    return f"{'−' if value < 0 else '+'} {say(abs(value))}"


def unguessable(maker: Callable[[Draw], Problem]) -> Callable[[Draw], Problem]:
    """Turn away a draw in which a given number, an earlier answer or a slip would earn a mark."""

    @functools.wraps(maker)
    def checked(draw: Draw) -> Problem:
        # Judge an unrounded copy, so that rounding the steps cannot change which draws survive.
        trial = maker(draw.unrounded())
        parts = [part for part in trial.parts.values() if isinstance(part, Part)]
        texts = [trial.statement, *(cell for row in trial.table for cell in row)]
        texts += [part.question for part in trial.parts.values()]
        prose = re.sub(r"\$[^$]*\$", "", " ".join(texts))
        seen: list[complex] = [float(x) for x in re.findall(r"\d+(?:\.\d+)?", prose)]
        seen += [float(x) / 100 for x in re.findall(r"(\d+(?:\.\d+)?)%", prose)]
        for part in parts:
            room, slips = 1.2 * part.tolerance, list(part.slips.values())
            draw.need(all(abs(part.answer - x) > room for x in [*seen, *(-x for x in seen)]))
            for k, slip in enumerate(slips):
                gap = 1.2 * (part.within or part.share * max(abs(slip), abs(part.answer)))
                draw.need(all(abs(slip - other) > gap for other in [part.answer, *slips[:k]]))
            seen.append(part.answer)
        return maker(draw)

    return checked
