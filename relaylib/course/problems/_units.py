"""Units as people type them: by symbol or spelt out, in any case, and with a word such as rms."""

import math
import re
import unicodedata

_PREFIXES = {"": 1, "p": 1e-12, "n": 1e-9, "μ": 1e-6, "u": 1e-6, "m": 1e-3, "k": 1e3, "M": 1e6}
_PREFIXES |= {"K": 1e3, "G": 1e9}
_SCALABLE = ("A", "V", "Ω", "W", "VA", "var", "Hz", "s", "F", "H", "m", "J", "Vs", "As")
_SQUARED = ("A2", "V2", "A2s")  # and so is a prefix
_USUALLY_MEGA = ("W", "VA", "var")  # which settles "mva" and "MS", whose case says nothing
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
    r"(?i)([()._]*(r\.?m\.?s|peak|pk|primary|secondary|pri|(?<=[AVΩs])sec|(?<=ohm)sec))+[.)]*$"
)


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


def conversion(typed: str, unit: str) -> float:
    """What brings a number to `unit`, from whatever was `typed` after it."""
    wanted_size, wanted = _size_and_base(unit)
    bare = re.sub(_QUALIFIERS, "", re.sub("(?i)^(rms|peak|primary|secondary)", "", typed))
    for tail in typed, bare.removesuffix("."):
        if not tail:
            return 1.0
        size, base = _size_and_base(tail + wanted if tail == "k" else tail)  # as in 2.9k
        if base == (wanted or "pu"):
            return size / wanted_size
    if base in (*_SCALABLE, *_SQUARED, "pu", "°", "cycles"):
        raise ValueError(f"The answer is {f'in {unit}' if unit else 'a plain number'}.")
    ask = f"Type the number alone{f', in {unit}' if unit else ''}."
    raise ValueError(f"What follows the number is not understood, and no formula is. {ask}")
