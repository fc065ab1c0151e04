"""A real lab, as a release saved it, graded after the lab has gained steps."""

from pathlib import Path

from relaylib.cli import main
from relaylib.cli._grade import labs
from tests.cli.grade.helpers import page, put, rows
from tools.notebooks import ROOT

# The first release's solution, byte for byte. It is not named .ipynb, which nbval would run.
RELEASED = Path(__file__).with_name("saved") / "solution05_0.1.0.json"


def test_the_first_releases_lab_05_gets_full_marks_without_the_later_steps(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    put({"ann/05_fourier_analysis.ipynb": RELEASED.read_bytes()})
    assert main(["grade", "in", "--out", "grades.csv"]) == 0
    ann = rows()["ann"]
    assert (ann["score"], ann["max_score"], ann["status"], ann["failed"]) == ("14", "14", "ok", "")
    assert "14 of 14" in page("ann")
    for step in ("05.gate", "05.waveform"):
        assert f"{step} is newer than your copy of the lab, so it does not count" in page("ann")


def test_each_exercise_is_listed_under_one_release():
    listed = [name for release in labs._releases() for name in release]
    exercises = [task.exercise for lab in labs.released_labs(ROOT, None) for task in lab.tasks]
    assert sorted(listed) == sorted(exercises)
