import sys
import warnings

import numpy as np
import pytest

from relaylib.course.checking import assess, check, exercise, expect, numbers, passed, require
from relaylib.measurement import rms as library_rms


@exercise("test.rms", without=[library_rms], peak="That is the peak.", mean="That is the mean.")
def rms_check(answer, rng):
    x = rng.uniform(1, 2, 8)
    for _ in range(2):
        got = answer(x)
        expect(got, np.sqrt(np.mean(x**2)), "For 8 samples", peak=x.max(), mean=x.mean())


@exercise("test.design", low="Raise it.")
def design_check(answer, rng):
    got = answer()
    expect(got, {"kind": "AG", "trace": [np.nan, 1.0], "pair": 2j}, "Here")
    require(numbers(got, "pickup")[0] > 5, "It trips on load.", "low")


def rms(x):
    return np.sqrt(np.mean(x**2))


def raises(error):
    def answer(x):
        raise error

    return answer


def test_a_right_answer_passes_even_if_it_warns_or_spoils_its_input(capsys):
    def untidy(x):
        warnings.warn("careless", stacklevel=1)
        print("debugging", file=sys.stderr)
        np.log(0 * x)
        x **= 2
        return np.sqrt(x.mean())

    check("test.rms", untidy)
    assert capsys.readouterr() == ("✓ test.rms: Correct.\n", "")
    assert passed("test.rms") and not passed("test.rms", "test.never")
    check("test.rms", np.max)
    assert not passed("test.rms")


@pytest.mark.parametrize(
    ("answer", "mistake", "words"),
    [
        (np.max, "peak", "Hint: That is the peak."),
        (np.mean, "mean", "Hint: That is the mean."),
        (lambda x: 7.0, None, "yours is 7."),
        (lambda x: np.nan, None, "yours is nan"),
        (lambda x: np.full(8, rms(x)), None, "an array of shape (8,)"),
        (lambda x: str(rms(x)), None, "yours is '1."),
        (lambda x: [1, [2]], None, "not all numbers"),
        (lambda x: None, None, "`return` missing"),
        (lambda x: library_rms(x, 8)[-1], "library", "without rms"),
        (lambda: 1, "error", "TypeError"),
        (lambda x: x[99], "error", "x[99]"),
        (lambda x: x ^ 2, "error", "x**2"),
        (lambda x: 1.5 ^ 2, "error", "x**2"),
        (lambda x: j * x, "error", "write 1j"),  # noqa: F821
        (raises(NotImplementedError()), "unattempted", "Not attempted yet."),
        (raises(SystemExit()), "error", "SystemExit"),
        (1.5, None, "your function itself"),
    ],
)
def test_a_failure_is_explained_and_raises_only_under_nbgrader(answer, mistake, words, monkeypatch):
    verdict = assess("test.rms", answer)
    assert (verdict.passed, verdict.mistake) == (False, mistake) and words in verdict.message
    check("test.rms", answer)
    monkeypatch.setenv("NBGRADER_EXECUTION", "autograde")
    check("test.rms", rms)
    with pytest.raises(AssertionError, match="test.rms"):
        check("test.rms", answer)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({}, "Correct."),
        ({"kind": "BG"}, "'kind' should be 'AG'; yours is 'BG'"),
        ({"trace": [0, 1]}, "entry [0] of 'trace' should be nan; yours is 0"),
        ({"pair": -2j}, "should be 2∠90°; yours is 2∠-90°"),
        ({"pickup": 4}, "It trips on load.\nHint: Raise it."),
        ({"pickup": np.inf}, "'pickup' should be one real number"),
        ({"pickup": []}, "'pickup' should be one real number"),
        ({"pickup": [6, 7]}, "'pickup' should be one real number"),
    ],
)
def test_dictionary_answers(change, words):
    good = {"kind": "AG", "trace": [np.nan, 1], "pair": 2j, "pickup": 6, "note": "extra"}
    assert words in assess("test.design", lambda: good | change).message


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_seed_changes_the_cases_and_comes_from_a_file_or_variable(
    encoding, tmp_path, monkeypatch
):
    def outcome(seed=None):
        return assess("test.rms", np.max, seed).message

    monkeypatch.chdir(tmp_path)
    assert outcome() == outcome("") != outcome("Zoë") != outcome("Ann")
    (tmp_path / "seed.txt").write_text("Zoë\r\n", encoding)
    assert outcome() == outcome("Zoë")
    monkeypatch.setenv("RELAYLIB_SEED", "Ann")
    assert outcome() == outcome("Ann")


def test_a_missing_key_or_exercise_is_named():
    assert "lacks ['trace', 'pair']" in assess("test.design", lambda: {"kind": "AG"}).message
    with pytest.raises(ValueError, match="no exercise called 'test.absent'"):
        check("test.absent", rms)
