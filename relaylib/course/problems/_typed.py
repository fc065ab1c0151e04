"""Answers as people type them, and what to say to each."""

import cmath
import math
import re
import unicodedata

from ._model import Choose, Part
from ._units import conversion

_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_ANGLE_UNIT = r"(?i:°|deg(?:ree)?s?|(rad(?:ian)?s?))?"
_FACTORS = {"√2": 2**0.5, "√3": 3**0.5, "1000": 1e3}


def _plain(text: str) -> str:
    """With one kind of minus, a point for the decimal mark, no thousands' marks and no spaces."""
    text = re.sub(r"\s*[×x*·]\s*10\^?(?=[-+−⁻⁰-⁹¹²³]|(?<=\^)\d)", "e", text.strip())
    text = re.sub("[−–—]", "-", unicodedata.normalize("NFKC", text.replace("º", "°")))
    text = re.sub(r"(?<=[A-Za-z]{2})-(?=[A-Za-z]{2})", "", text)  # as in volt-amperes
    if doubt := re.search(r"(?<![\d.,])[1-9]\d{0,2},\d{3}(?![\d.,])", text):
        small, large = doubt[0].replace(",", "."), doubt[0].replace(",", "")
        raise ValueError(f"{doubt[0]} could mean {small} or {large}. Type whichever you mean.")
    text = re.sub(r"(?<=\d),(?=\d{3}[.,]\d)|(?<=\d,\d{3}),(?=\d{3})", "", text)
    text = re.sub(r"(?<=\d)\.(?=\d{3},\d)|(?<=\d)[ '’](?=\d{3}(?!\d))", "", text)
    if re.search(r"\d\s+\d", text):
        raise ValueError("Give one number.")
    return re.sub(r"\s", "", text).replace(",", ".")


def read_number(text: str, unit: str = "") -> complex:
    """What was typed, in `unit`: ``1,5``, ``4.2 kA``, ``3∠-30``, ``3 kA @ -30°`` or ``2 + j5 ohm``.

    A number with no unit is taken to be in `unit`. A ValueError says why it cannot be read.
    """
    plain, angle = _plain(text), None
    if polar := re.fullmatch(rf"(.+?)(?:∠|@|<|/_)([-+]?{_NUMBER}){_ANGLE_UNIT}(.*)", plain):
        plain = polar[1] + polar[4]
        angle = float(polar[2]) if polar[3] else math.radians(float(polar[2]))
    term = rf"[-+]?(?:[ji]{_NUMBER}|{_NUMBER}(?:j(?!oule)|i(?!n))?)"  # not joules or inches
    found = re.fullmatch(rf"\(?({term})((?=[-+]){term})?\)?([^\d.+-][^+-]*)?", plain)
    terms = [each for each in found.groups()[:2] if each] if found else []
    imaginary = [bool(re.search("[ji]", each)) for each in terms]
    if not found or (len(terms) == 2 and imaginary[0] == imaginary[1]):
        raise ValueError("Type a number, such as 4.2, 4.2 kA, 3∠-30 or 2 + j5.")
    numbers = [float(re.sub("[ji]", "", each)) for each in terms]
    value = sum(x * 1j if turned else x for x, turned in zip(numbers, imaginary, strict=True))
    if found[3]:
        value *= conversion(found[3], unit)
    return value if angle is None else value * cmath.rect(1, angle)


def _near(value: complex, target: complex, tolerance: float, unit: str) -> bool:
    gap = value - target
    if unit == "°":
        gap = complex((gap.real + 180) % 360 - 180, gap.imag)
    return abs(gap) <= tolerance * (1 + 1e-9)


def judge(part: Part | Choose, text: str) -> tuple[bool, str]:
    """Whether `text` answers the `part` rightly, and a sentence on it that gives nothing away."""
    if isinstance(part, Choose):
        letters = {chr(ord("A") + k): option for k, option in enumerate(part.options)}
        chosen = letters.get(text.strip(" ().").upper(), text.strip())
        if chosen not in part.options:
            return False, f"Give one of the letters {', '.join(letters)}."
        hints = [hint for hint, option in part.slips.items() if option == chosen]
        return (True, "Right.") if chosen == part.right else (False, [*hints, "Not that one."][0])
    try:
        value = read_number(text, part.unit)
    except ValueError as error:
        return False, str(error)
    answer, tolerance = part.answer, part.tolerance
    if _near(value, answer, tolerance, part.unit):
        return True, "Right."
    guesses = {**part.slips, "The size is right, but look at the sign.": -answer}
    if isinstance(answer, complex):
        guesses["The size is right. Give the angle too, as in 3∠-30."] = abs(answer)
        guesses["The size is right, but the angle has the wrong sign."] = answer.conjugate()
    for hint, guess in guesses.items():
        if _near(value, guess, tolerance if part.within else part.share * abs(guess), part.unit):
            return False, hint
    factors = {"That is a fraction of 1. Give it in per cent.": 0.01} if part.unit == "%" else {}
    for name, factor in _FACTORS.items():
        factors[f"That is too large by a factor of {name}."] = factor
        factors[f"That is too small by a factor of {name}."] = 1 / factor
    for hint, factor in factors.items():
        if _near(value / factor, answer, tolerance, ""):
            return False, hint
    if value.imag and _near(abs(value), answer, tolerance, part.unit):
        return False, "The size is right. Give it alone, with no angle."
    if _near(value, answer, 2.5 * tolerance, part.unit):
        return False, "Close, but not close enough. Keep more figures along the way."
    return False, "Not right yet."
