import pytest

from relaylib.course import problems


def test_a_sitting_shows_only_its_own_problems(monkeypatch):
    shown = []
    monkeypatch.setattr(
        "relaylib.course.problems._practice.display", lambda *data, raw: shown.extend(data)
    )
    problems.practice("25a")
    text = "".join(each.get("text/markdown", "") for each in shown)
    assert text.count("<summary>") == 4 and "bus" in text and "rotor" not in text
    with pytest.raises(ValueError, match="no problems for '26b'"):
        problems.practice("26b")
