"""``relaylib grade --core``, on the course's own labs."""

import json
import re

import nbformat
import pytest

from relaylib.cli import main
from tests.cli.grade.helpers import CHECKS, RIGHT, UNTOUCHED, edit, grade, page, put, rows, table
from tools import notebooks


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def core_only(number):
    """The blank lab, with the solution's answers under its core headings alone."""
    lab, solution = (
        notebooks.read(next((notebooks.ROOT / folder).glob(f"{number}_*.ipynb")))
        for folder in ("labs", "solutions")
    )
    solved, heading = {cell.id: cell.source for cell in solution.cells}, ""
    for cell in lab.cells:
        if cell.cell_type == "markdown":
            heading = [heading, *re.findall(r"^#+ .*", cell.source, re.M)][-1]
        elif "(further" not in heading:
            cell.source = solved[cell.id]
    return nbformat.writes(lab)


def test_the_whole_core_earns_full_marks_and_an_extra_is_noted():
    whole = (notebooks.ROOT / "solutions/05_fourier_analysis.ipynb").read_bytes()
    name = "05_fourier_analysis.ipynb"
    put({f"ann/{name}": core_only("05"), f"bo/{name}": whole, "cy/notes.txt": ""})

    def marks(*options):
        assert main(["grade", "in", *options]) == 0
        return [f"{row['score']}/{row['max_score']}" for row in table()]

    assert marks() == ["12/18", "18/18", "0/18"]
    edit("cy", manual_score="9")
    assert marks("--core") == ["12/12", "12/12", "9/12"]
    assert rows()["ann"]["failed"] == "" and "05.table is right" in page("bo")
    marks("--core")
    assert "check manual_score, which was out of 18" in rows()["cy"]["status"]
    assert marks() == ["12/18", "18/18", "9/18"] and "check" not in rows()["cy"]["status"]
    marks("--core")
    edit("cy", manual_score="6")
    assert marks("--core")[2] == "6/12" and "check" not in rows()["cy"]["status"]


@pytest.mark.parametrize(
    ("first", "second", "most"),
    [
        ("## A", "## B (Further, 5 min)\n### Hint", "3"),
        ("## A (further)", "## B", "2"),
        ("# Extras (further)", "## B", None),
    ],
)
def test_the_headings_of_an_instructor_s_own_lab(first, second, most, capsys):
    lab = json.loads(UNTOUCHED)
    lab["cells"].insert(3, {"cell_type": "markdown", "source": second})
    lab["cells"].insert(1, {"cell_type": "markdown", "source": first})
    put({"quiz.ipynb": json.dumps(lab), "quiz_checks.py": CHECKS}, "own")
    put({"ann/quiz.ipynb": RIGHT})
    assert grade("in", "--core") == (0 if most else 1)
    if most:
        assert (rows()["ann"]["score"], rows()["ann"]["max_score"]) == (most, most)
    else:
        assert "quiz has no core" in capsys.readouterr().err


def test_no_core_exercise_needs_the_answer_to_a_further_one():
    labs = notebooks.numbered("labs")
    put({f"ann/{path.name}": core_only(path.name[:2]) for path in labs})
    assert main(["grade", "in", "--core", "--timeout", "300"]) == 0
    assert {row["lab"]: row["failed"] for row in table()} == {path.stem: "" for path in labs}
