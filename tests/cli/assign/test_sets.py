"""Choosing the problems, reading the roster, the key, and the folder."""

import re
from pathlib import Path

import nbformat
import pytest

from relaylib.cli import main
from relaylib.cli._assign.choosing import choose
from relaylib.cli._assign.roster import read_roster
from relaylib.course import problems
from tests.cli.assign.helpers import NAMES, assign, key
from tests.cli.grade.helpers import contents, put
from tools.notebooks import ROOT


def test_the_key_is_the_same_in_every_format():
    for form in ("notebook", "pdf", "moodle", "qti"):
        assert assign(form, who=("--versions", "2"), out=form) == 0
        assert Path(form, "key.csv").read_bytes() == Path("notebook/key.csv").read_bytes()
    assert list(key("pdf")[0]) == ["student", "problem", "part", "answer", "unit", "tolerance"]
    assert [list(row.values())[2:] for row in key("pdf")[1:4]] == [
        ["b", "(-4.005718-2.992361j)", "Ω", "0.1"],
        ["c", "B", "", ""],
        ["d", "0.00025", "s", "5e-06"],
    ]


@pytest.mark.parametrize("form", ["notebook", "pdf", "moodle", "qti"])
def test_a_long_wait_shows_progress(form, monkeypatch, capsys):
    monkeypatch.setattr("relaylib.cli._assign.progress.EVERY", 0)
    assert assign(form, who=("--versions", "2")) == 0
    assert re.findall(r"(\d) of 2", capsys.readouterr().err) == ["1", "2"]


def test_a_seed_keeps_its_problems_and_numbers_from_release_to_release():
    who = ("--roster", "roster.txt")
    assign("moodle", "--problems", "14.ratio,14.phase_error", who=who, seed="s")
    assert [row["answer"] for row in key()[:3]] == ["30", "3.6411853", "159.54545"]


def test_each_student_has_their_own_numbers_whoever_else_is_listed():
    assign()
    first = {row["student"]: row["answer"] for row in key() if row["part"] == "a"}
    assert len(set(first.values())) == len(NAMES)
    put({"roster.txt": "\n".join(["New Comer", *reversed(NAMES)])}, ".")
    assign(out="later")
    assert all(row in key("later") for row in key())
    assign(out="other", seed="lime")
    assert not set(first.values()) & {row["answer"] for row in key("other")}


def test_names_stay_text():
    put({"roster.txt": "\n".join([*NAMES, "CON", "ann lee", "Ann Lee", "प्रिया", "?"])}, ".")
    assign()
    assert {path.stem for path in Path("hw/notebooks").iterdir()} == {
        *("Müller_Zoë", "李小龙", "cmd_x_b", "Иван_Петров", "محمد_علي"),
        *("student_CON", "ann_lee", "Ann_Lee-2", "प्रिया", "student"),
    }
    assert {"'=cmd|$x$ <b>*", "../Иван/Петров"} < {row["student"] for row in key()}
    heading = nbformat.read("hw/notebooks/cmd_x_b.ipynb", 4).cells[0].source
    assert r"**=cmd\|\\$x\\$ &lt;b&gt;\***" in heading


def test_a_notebook_runs_and_gives_nothing_away(capsys):
    assign("notebook", "--chapters", "own")
    notebook = nbformat.read("hw/notebooks/李小龙.ipynb", 4)
    nbformat.validate(notebook)
    assert sum("attachments" in cell for cell in notebook.cells) == 1
    text = "\n".join(cell.source for cell in notebook.cells) + str(notebook.metadata)
    n = int(re.search(r"n = (\d+)", text)[1])
    for secret in ("tangerine", str(7 * n), "4.0057", "Sevenfold", "twice", "Too early"):
        assert secret not in text
    capsys.readouterr()
    code = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    exec(code.replace('typed=""', 'typed="4.2 kA"', 1).replace('typed=""', 'typed="1,200"', 1), {})
    said = capsys.readouterr().out
    assert "Read as 4200 A" in said and "could mean 1.200 or 1200" in said and "No answer" in said


@pytest.mark.parametrize("seed", "abcdef")
def test_a_count_is_spread_over_the_chapters_and_from_easy_to_hard(seed):
    chosen = choose("14, own", "", [Path("own.py")], 4, seed)
    every = problems.ids(14)
    assert chosen[2:] == ["own.mixed", "own.drawn"]
    assert every.index(chosen[0]) < len(every) // 2 <= every.index(chosen[1])
    with_named = choose("14-14", "14.knee", [], len(every), seed)
    assert sorted(with_named) == sorted(every)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("Müller, Zoë\r\n\r\n  Al  B \r\n", ["Müller, Zoë", "Al B"]),
        ('"Müller, Zoë"\nAl B,,\n', ["Müller, Zoë", "Al B"]),
        ("Name\nMüller, Zoë\nAl B", ["Müller, Zoë", "Al B"]),
        ("Al B\nStudent, Test\nZoë", ["Al B", "Student, Test", "Zoë"]),
        ("Student\n    Points Possible\nZoë", ["Zoë"]),
        *[
            (
                f"Student{x}ID\n  Points Possible{x}\nLi, Na{x}1\nStudent, Test{x}2\nZoë, B{x}3",
                ["Li, Na", "Student, Test", "Zoë, B"],
            )
            for x in ";\t"
        ],
        ("Student,ID\nZoë,zm\nAl,a2\nBo,", ["Zoë", "Al", "Bo"]),
        ("Class list\n\nSurname;First name;Email\nMüller;Zoë;z@x\n;;\n", ["Zoë Müller"]),
        ("Identifier,Full name,Grade\nParticipant 7,Zoë Müller,\n", ["Zoë Müller"]),
        (
            'Student,ID\n  Points Possible,\n"Li, Na",1\n"Li, Na",2\n"Li, Na",2\nZoë,3\n',
            ["Li, Na (1)", "Li, Na (2)", "Zoë"],
        ),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_rosters(text, names, encoding):
    put({"list.csv": text.encode(encoding)}, ".")
    assert [student.name for student in read_roster(Path("list.csv"))] == names


@pytest.mark.parametrize(
    ("roster", "more", "message"),
    [
        ("Al\nAl", [], "lists 'Al' 2 times"),
        ("\n", [], "must list 1 to"),
        ("Nom;Courriel\nAl;a@x", [], "line 1, holds more than a name"),
        ("Nom,Courriel\nAl,a@x.edu", [], "line 2, holds more than a name"),
        ("Name,ID\n,4", [], "row 2, has no name"),
        ("PK\x03\x04", [], "save it as CSV"),
        ("Al", ["--chapters", "16-14"], "'16-14' does not fit"),
        ("Al", ["--chapters", "99"], "no problems for '99'"),
        ("Al", ["--chapters", "14b"], "no problems for '14b'"),
        ("Al", ["--problems", "14.kne"], "14.knee"),
        ("Al", ["--count", "2"], "--count must be from 1 to 1"),
        ("Al", ["--seed", " "], "--seed is missing"),
        ("Al", ["--own", "roster.txt"], "roster.txt, line 1, raised NameError"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(roster, more, message, capsys):
    put({"roster.txt": roster}, ".")
    assert assign("notebook", *more) == 1
    assert message in capsys.readouterr().err
    assert not Path("hw").exists()


def test_a_sitting_is_assigned_as_the_contents_page_lists_it():
    def chosen(chapters):
        return choose(chapters, "", [], None, "s")

    assert chosen("25") == ["25.bus_sum", "25.one_bad_ct", "25.early_vote", "25.high_impedance"]
    assert "25.rotor_heat" in chosen("25B") and not set(chosen("25b")) & set(chosen("25"))
    assert chosen("22-23") == chosen("22, 22b, 23") and chosen("22b-23b") == chosen("22b,23,23b")
    assert sorted(chosen("33-33b")) == sorted(problems.ids(33))


def test_a_plan_s_homework_can_be_pasted_with_its_spaces():
    assert assign("moodle", "--problems", *["14.knee,", "14.tap,", "14.ratio"]) == 0
    assert {row["problem"] for row in key()} == {"14.knee", "14.tap", "14.ratio"}


def test_a_key_gains_late_joiners_and_keeps_its_edits_and_those_who_left(capsys):
    def roster(*rows):
        put({"roster.txt": "\n".join(["Name,ID", *rows])}, ".")
        assert assign() == 0
        return key()

    roster("Wei Wang,3", "Al,4", "Bo,5", "Bo,6", "Cy,7")
    path = Path("hw/key.csv")
    path.write_bytes(path.read_bytes().replace(b"5e-06", b"1e-04"))
    first, files = key(), contents("hw/notebooks")
    later = roster("al,9", "Wei Wang,8", "Wei Wang,3", "Al,4", "Bo,6")
    said = capsys.readouterr().out
    assert "Added to the key: al; Wei Wang (8)" in said and "but kept: Bo (5); Cy\n" in said
    assert "You have edited own.mixed.d: do the same" in said
    assert later[: len(first)] == first and len(later) == len(first) + 2 * 4
    assert roster("Wei Wang,3") == later
    assert all(contents("hw/notebooks")[name] == files[name] for name in files)


@pytest.mark.parametrize(
    ("before", "after", "added"),
    [
        ("Name,ID|Jon Smith,1|Al,2", "Name,ID|John Smith,1|Al,2", []),
        ("Name,ID|Wei Wang,1|Al,2", 'Name,ID|"Wang, Wei",1|Al,2', []),
        ("Sean O'Brien|Wei Wang", 'Name,ID|Sean O’Brien,1|"Wang, Wei",2', []),
        ("Name,ID|Al,1|Bo,2", "Name,ID|Bo,1|Al,2|Cy,3", ["Cy"]),  # ids that only count the rows
        ("Name,ID|Al,1|Cy,2", "Name,ID|Al,1|Bo,2|Cy,3", ["Bo"]),
        ("Name,ID|Wei Wang,3|Al,2", "Name,ID|Wei Wang,8|Al,2", ["Wei Wang (8)"]),
        ("An-Na Li|An Na Li|Al", "An Na Li|Al", []),
        ("Wei Wang|Al", "Wei Wang 2|Al|Wei Wang", ["Wei Wang 2"]),
    ],
)
def test_whoever_has_a_paper_keeps_it_however_the_roster_changes(before, after, added):
    put({"roster.txt": before.replace("|", "\n")}, ".")
    assign()
    first, files = key(), contents("hw/notebooks")
    for text in after, before:
        put({"roster.txt": text.replace("|", "\n")}, ".")
        assert assign() == 0
        assert [row["student"] for row in key()[len(first) :: 4]] == added
        assert files.items() <= contents("hw/notebooks").items()
    Path("hw/key.csv").unlink()
    assert assign() == 0
    assert key()[: len(first)] == first and len(key()) == len(first) + 4 * len(added)


@pytest.mark.parametrize("before", ["Wei Wang|Al", "Name,ID|Wei Wang,s1|Wei Wang,s2|Al,s3"])
def test_namesakes_that_another_kind_of_roster_cannot_place_are_refused(before, capsys):
    put({"roster.txt": before.replace("|", "\n")}, ".")
    assign()
    files = contents("hw")
    put({"roster.txt": "Name,ID\nWei Wang,103\nWei Wang,108\nAl,104"}, ".")
    assert assign() == 1
    assert "which 'Wei Wang' is the one" in capsys.readouterr().err and contents("hw") == files


def test_a_newcomer_is_not_given_a_part_that_was_dropped_from_the_key(capsys):
    assign()
    lines = Path("hw/key.csv").read_text(encoding="utf-8").splitlines(keepends=True)
    put({"key.csv": "".join(line for line in lines if ",c,B," not in line)}, "hw")
    put({"roster.txt": "\n".join([*NAMES, "New"])}, ".")
    assert assign() == 0
    assert [row["part"] for row in key() if row["student"] == "New"] == ["a", "b", "d"]
    assert "edited" not in capsys.readouterr().out


def test_a_fault_in_an_instructor_s_problem_is_placed(capsys):
    text = Path("own.py").read_text(encoding="utf-8")
    put({"own.py": text.replace("7 * n,", "0,")}, ".")
    assert assign() == 1
    assert re.search(r"own.mixed .* line 12 of own.py: .*within", capsys.readouterr().err)


def test_nothing_is_lost_by_running_it_again(capsys):
    assert assign() == assign("notebook", "--title", "Week 3") == assign("moodle") == 0
    before = contents("hw")
    assert assign(seed="lime") == 1
    assert "key to other papers" in capsys.readouterr().err
    assert contents("hw") == before
    put({"notebooks/李小龙.ipynb": "a student's work", "canvas.zip": "mine"}, "hw")
    before = contents("hw")
    assert assign() == assign("qti") == 1
    assert capsys.readouterr().err.count("not as assign left it") == 2
    assert contents("hw") == before


def test_the_manual_s_own_problem_and_its_command():
    manual = (ROOT / "docs/problems.md").read_text(encoding="utf-8")
    put({"mine.py": re.search(r"```python\n(from .*?)```", manual, re.S)[1]}, ".")
    command = re.search(r"^relaylib (assign --own .*)", manual, re.M)[1]
    assert main(command.split()) == 0
    assert "my.burden" in {row["problem"] for row in key(command.split()[-1])}
