"""Answers as people type them."""

import pytest

from relaylib.course.problems import Choose, Draw, Part, judge, read_number, say
from relaylib.measurement import polar


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("1,5", "A", 1.5), ("0,125", "s", 0.125), (" 4.2 kA ", "A", 4200), ("4200A", "kA", 4.2),
        ("4.2 KA", "A", 4200), ("4,2 ka", "kA", 4.2), ("12 500", "A", 12500),
        ("1,234.5", "", 1234.5), ("1.234,5", "", 1234.5), ("1,234,567", "", 1234567),
        ("−3", "", -3), (".5", "", 0.5), ("４２", "", 42), ("5i+2", "", 2 + 5j),
        ("35 ms", "s", 0.035), ("2 msec", "ms", 2), ("40 us", "µs", 40), ("40 µs", "ms", 0.04),
        ("3 ohms", "Ω", 3), ("3 kohm", "Ω", 3e3), ("3 Ω", "Ω", 3), ("3 mΩ", "MΩ", 3e-9),
        ("2e-3", "", 2e-3), ("2 × 10^-3", "", 2e-3), ("2×10⁻³ s", "ms", 2), ("3 x 10^4", "", 3e4),
        ("80%", "pu", 0.8), ("0.8 p.u.", "%", 80), ("80 %", "", 0.8), ("30 deg", "°", 30),
        ("30º", "°", 30), ("2 km", "m", 2e3), ("5 Mvar", "kvar", 5e3), ("5 MVA", "MVA", 5),
        ("2.5 cycles", "cycles", 2.5), ("1 cycle", "cycles", 1), ("3 Hz/s", "Hz/s", 3),
        ("3∠-30", "A", polar(3, -30)), ("3 kA ∠ −30°", "A", polar(3e3, -30)),
        ("3@30 kA", "A", polar(3e3, 30)), ("1,5<30,5", "", polar(1.5, 30.5)),
        ("2+j5", "Ω", 2 + 5j), ("(2 - 5j) ohm", "Ω", 2 - 5j), ("-j4", "Ω", -4j),
        ("0.5-0.3j pu", "pu", 0.5 - 0.3j), ("2 + 5i ohm", "Ω", 2 + 5j), ("3j kV", "V", 3e3j),
        ("2.7e7 A²s", "kA²s", 27), ("3 kA^2 s", "A²s", 3e6), ("2e6 A2", "kA²", 2),
        ("18 mva", "MVA", 18), ("2 mw", "kW", 2e3), ("2 mW", "W", 0.002), ("42 MS", "ms", 42),
        ("500 ma", "A", 0.5), ("3 mvar", "kvar", 3e3), ("11 secondary ohms", "Ω", 11),
        ("42 ms.", "s", 0.042), ("5 deg.", "°", 5), ("2 megavolt-amperes", "kVA", 2e3),
        ("3 volt seconds", "V·s", 3), ("3 ampere-seconds", "A s", 3), ("2 kilo-amps", "A", 2e3),
        ("2 hertz per second", "Hz/s", 2), ("0.8 per-unit", "%", 80), ("3 km/us", "km/µs", 3),
        ("5 M", "km", 0.005), ("5 mhz", "Hz", 0.005), ("5 MHz", "kHz", 5e3),
        ("5 in", "in", 5), ("10.1 kilometres", "km", 10.1), ("2 Meters", "km", 0.002),
        ("2.34 milliamps", "mA", 2.34), ("1,13 joules", "J", 1.13), ("3 kilohms", "Ω", 3e3),
        ("2 megohm", "kΩ", 2e3), ("2 Megawatts", "MW", 2), ("4 microseconds", "ms", 0.004),
        ("5 nanofarads", "nF", 5), ("3 millihenries", "H", 0.003), ("50 hertz", "Hz", 50),
        ("2 millisiemens", "mS", 2), ("90 s", "min", 1.5), ("2 minutes", "min", 2),
        ("2.94k", "A", 2940), ("2.94 k", "kA", 2.94), ("6 decibels", "dB", 6),
        ("2.12 V peak", "V", 2.12), ("2.12 Vpk", "V", 2.12), ("2.9 kA (r.m.s.)", "A", 2900),
        ("2938 RMS", "A", 2938), ("5.7 ohms secondary", "Ω", 5.7), ("5.7 Ω sec.", "Ω", 5.7),
        ("5.7 ohm sec", "Ω", 5.7), ("12 A, rms, primary", "kA", 0.012), ("2 A sec", "A s", 2),
        ("3∠-30° A rms", "A", polar(3, -30)), ("2∠-1.5707963 rad", "", -2j),
        ("2∠90 Degrees kV", "V", 2e3j), ("3.14159265 radians", "°", 180),
    ],
)  # fmt: skip
def test_it_reads(text, unit, value):
    assert read_number(text, unit) == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,500", "could mean 1.500 or 1500"),
        ("4 kV", "The answer is in A"),
        ("4 kV rms", "The answer is in A"),
        ("4 sec", "The answer is in A"),
        ("3 4", "one number"),
        *[(text, "number alone, in A") for text in ("1.5*sqrt(2)", "1/3", "3 A lagging", "3 Amsp")],
        *[(text, "Type a number") for text in ("", "abc", "2+3", "1.2.3", "nan", "--1")],
    ],
)
def test_it_says_why_it_cannot(text, message):
    with pytest.raises(ValueError, match=message):
        read_number(text, "A")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("101.9", "Right."), ("0.1 kA", "Right."), ("103", "Close"), ("50.5", "One lead."),
        ("141", "too large by a factor of √2"), ("0.1", "too small by a factor of 1000"),
        ("-100", "sign"), ("7", "Not right yet."), ("1e999", "Not right yet."),
        ("100∠85", "with no angle"), ("90∠85", "Not right yet."), ("70.7 A rms", "√2"),
    ],
)  # fmt: skip
def test_it_names_the_slip(text, words):
    right, said = judge(Part("?", 100.0, "A", "", slips={"One lead.": 50}), text)
    assert words in said and right == (words == "Right.")


def test_a_fraction_is_told_from_a_percentage():
    assert "in per cent" in judge(Part("?", 86.0, "%", "", within=0.7), "0.86")[1]
    assert "Not right" in judge(Part("?", 86.0, "%", "", within=0.7), "0.3")[1]


def test_a_lone_k_scales_only_a_unit_that_takes_a_prefix():
    with pytest.raises(ValueError, match="number alone, in %"):
        read_number("5k", "%")


def test_a_run_of_qualifiers_does_not_stall_a_class_s_marking():
    assert not judge(Part("?", 5.0, "A", ""), "5 A" + ".rms" * 48 + "x")[0]


def test_milliseconds_are_not_secondary_metres():
    with pytest.raises(ValueError, match="in km"):
        read_number("5 msec", "km")


def test_angles_phasors_and_choices():
    assert judge(Part("?", -170.0, "°", "", within=1), "190.5")[0]
    phasor = Part("?", complex(polar(3, -30)), "A", "")
    assert judge(phasor, "2.6 - j1.5")[0] and "angle too" in judge(phasor, "3")[1]
    choice = Choose("?", ["left", "right"], "right", "", slips={"Look again.": "left"})
    assert [judge(choice, text)[0] for text in ("b", "(B)", "right", "A", "C")] == [1, 1, 1, 0, 0]
    assert judge(choice, "a")[1] == "Look again."


def test_numbers_are_shown_with_no_exponent():
    shown = [say(x) for x in (123456.7, 0.000123456, 2.0, -0.0, 3 - 3j)]
    assert shown == ["123457", "0.0001235", "2", "0", "4.243∠-45.0°"]


def test_a_seed_s_numbers_never_change():
    draw = Draw("a seed")
    drawn = (
        draw.between(0, 999),
        draw.between(0.1, 0.9, 0.1),
        draw.pick(*"xyz"),
        draw.shuffled(range(4)),
    )
    assert drawn == (826, 0.7, "y", [3, 1, 2, 0])
