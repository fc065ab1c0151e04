"""Answers as people type them, and what to say to each."""

import cmath
import math
import re
import unicodedata

from ._model import Choose, Part

_PREFIXES = {"": 1, "p": 1e-12, "n": 1e-9, "μ": 1e-6, "u": 1e-6, "m": 1e-3, "k": 1e3, "M": 1e6}
_PREFIXES |= {"K": 1e3, "G": 1e9}
_SCALABLE = ("A", "V", "Ω", "W", "VA", "var", "Hz", "s", "F", "H", "m", "J", "Vs", "As")
_SQUARED = ("A2", "V2", "A2s")  # and so is a prefix
_USUALLY_MEGA = ("W", "VA", "var", "Hz")  # which settles "mva" and "MS", whose case says nothing
_MULTIPLES = {"%": (0.01, "pu"), "rad": (180 / math.pi, "°"), "min": (60, "s")}
_SPELLINGS = {
    "per(?=s(ec(ond)?)?$)": "/", "(?<=/)u": "μ", "volt(?=amp|sec)": "V", "amp(ere)?(?=sec)": "A",
    "ohms?$": "Ω", "amp(ere)?s?$": "A", "volts?$": "V", "watts?$": "W", "vars$": "var",
    "hertz": "Hz", "farads?$": "F", "henr(ys?|ies)$": "H", "siemens$": "S", "joules?$": "J",
    "met(re|er)s?$": "m", "sec(ond)?s?$": "s", "^min(ute)?s?$": "min", "^cyc(les?)?$": "cycles",
    "^(deg(ree)?s?|o)$": "°", "^rad(ian)?s?$": "rad", r"^(p\.?u\.?|perunit)$": "pu",
    "^percent$": "%", "^decibels?$": "dB",
    "^pico": "p", "^nano": "n", "^micro": "μ", "^milli": "m", "^kilo?": "k", "^mega?": "M",
}  # fmt: skip
# The question has said which of these it wants. After anything else, "sec" is seconds.
_QUALIFIERS = (
    r"(?i)([(._]*(r\.?m\.?s|peak|pk|primary|secondary|pri|(?<=[AVΩs])sec|(?<=ohm)sec)[.)]*)+$"
)
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_ANGLE_UNIT = r"(?i:°|deg(?:ree)?s?|(rad(?:ian)?s?))?"
_FACTORS = {"√2": 2**0.5, "√3": 3**0.5, "1000": 1e3}


def _size_and_base(unit: str) -> tuple[float, str]:
    unit = re.sub(r"[\s·*^]", "", unicodedata.normalize("NFKC", unit))
    for pattern, symbol in _SPELLINGS.items():
        unit = re.sub(pattern, symbol, unit, flags=re.IGNORECASE)
    for base in _SCALABLE + _SQUARED:
        prefix, rest = unit[: -len(base)], unit[-len(base) :]
        if prefix in _PREFIXES and rest.lower() == base.lower():
            if prefix in ("m", "M") and (rest != base or base == "var"):
                prefix = "M" if base in _USUALLY_MEGA else "m"
            return _PREFIXES[prefix] ** (2 if base in _SQUARED else 1), base
    return _MULTIPLES.get(unit.lower(), (1.0, unit.lower()))


def _factor(typed: str, unit: str) -> float:
    """What brings a number to `unit`, from whatever was `typed` after it."""
    wanted_size, wanted = _size_and_base(unit)
    bare = re.sub(_QUALIFIERS, "", re.sub("(?i)^(rms|peak|primary|secondary)", "", typed))
    for tail in typed, bare.removesuffix("."):
        if not tail:
            return 1.0
        size, base = (_PREFIXES[tail], wanted) if tail in ("k", "M") else _size_and_base(tail)
        if base == (wanted or "pu"):
            return size / wanted_size
    if base in (*_SCALABLE, *_SQUARED, "pu", "°", "cycles"):
        raise ValueError(f"The answer is {f'in {unit}' if unit else 'a plain number'}.")
    ask = f"Type the number alone{f', in {unit}' if unit else ''}."
    raise ValueError(f"What follows the number is not understood, and no formula is. {ask}")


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
        value *= _factor(found[3], unit)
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
