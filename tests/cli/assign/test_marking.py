"""``relaylib grade --key``."""

import json
import shutil
from pathlib import Path

import pytest

from relaylib.cli import main
from relaylib.cli._assign.notebooks import typed_answers
from relaylib.course.problems import _bank
from tests.cli.assign.helpers import assign, filled
from tests.cli.grade.helpers import contents, edit, page, put, rows, table, zipped

CANVAS = """Student,ID,SIS Login ID,Homework (11)
  Points Possible,,,10.00
"Müller, Zoë",101,zm,
"Smith, John",102,js1,
"Smith, John",103,js2,
"Copy, Cat",104,cc,
"Absent, Al",105,aa,
"""


def grade(*more, source="in", key="hw/key.csv"):
    return main(["grade", source, "--key", key, *more])


def scores():
    return {student: row["score"] for student, row in rows().items()}


def test_a_canvas_class_from_its_export_to_its_gradebook():
    put({"export.csv": CANVAS}, ".")
    assign(who=("--roster", "export.csv"))
    download = {
        "müllerzoë_101_9001_Müller_Zoë.ipynb": filled("Müller_Zoë", a=""),
        "müllerzoë_101_9002_Müller_Zoë-1.ipynb": filled("Müller_Zoë"),
        "smithjohn_LATE_102_9003_hw.ipynb": filled("Smith_John_102"),
        "smithjohn_103_9004_hw.ipynb": filled("Smith_John_103", a=lambda n: 2 * n, c="A"),
        "copycat_104_9005_hw.ipynb": filled("Müller_Zoë"),
    }
    put({"all.zip": zipped(download)}, ".")
    assert grade("--gradebook", "export.csv", "--late-penalty", "10", source="all.zip") == 0
    assert [row["Homework (11)"] for row in table("grades-upload.csv")[1:]] == [
        *("10", "9", "5", "7.5", "")
    ]
    john = rows()["smithjohn_103"]
    assert (john["lab"], john["failed"], john["status"]) == ("hw", "own.mixed.a own.mixed.c", "ok")
    assert "Not ~ twice" in page("smithjohn_103") and "Too early" in page("smithjohn_103")
    assert rows()["copycat_104"]["status"].startswith("made for Müller, Zoë")
    assert Path("grades-feedback.zip").is_file()


def test_moodle_knows_a_student_by_name_when_the_roster_had_other_ids():
    sheet = "Identifier,Full name,Grade,Maximum Grade\nParticipant 7,Zoë Müller,,100.00\n"
    put({"sheet.csv": sheet}, ".")
    assign()
    put({"Zoë Müller_7_assignsubmission_file/hw.ipynb": filled("Müller_Zoë", d="0.3 ms")})
    assert grade("--gradebook", "sheet.csv") == 0
    assert table("grades-upload.csv")[0]["Grade"] == "75"
    assert table()[0]["status"] == "ok"


def test_loose_notebooks_are_marked_by_the_saved_key_and_nothing_is_run(monkeypatch):
    assign()
    shutil.copytree("hw/notebooks", "in")
    notebook = json.loads(filled("cmd_x_b", a="1,200", b="z"))
    notebook["cells"].append({"cell_type": "code", "source": "open('ran', 'w')"})
    put({"李小龙.ipynb": filled("李小龙"), "cmd_x_b.ipynb": json.dumps(notebook), "x.ipynb": "{"})
    monkeypatch.setattr(_bank, "_bank", {})
    assert grade() == 0
    assert scores() == {
        **{"李小龙": "4", "cmd_x_b": "2", "x": "0"},
        **{"Müller_Zoë": "0", "Иван_Петров": "0", "محمد_علي": "0"},
    }
    assert rows()["cmd_x_b"]["status"] == "could not read own.mixed.a, own.mixed.b"
    assert rows()["Müller_Zoë"]["status"].startswith("blank")
    assert not Path("ran").exists()
    edit("cmd_x_b", score="3")
    assert grade() == 0
    assert scores()["cmd_x_b"] == "3"


def test_a_key_that_a_spreadsheet_edited_marks_without_its_notes():
    assign(who=("--versions", "2"))
    put({"ann/a.ipynb": filled("version_2", d="0.3 ms"), "bo/b.ipynb": filled("version_1")})
    assert grade() == 0
    assert scores() == {"ann": "3", "bo": "4"}
    text = Path("hw/key.csv").read_text(encoding="utf-8").replace(",", ";")
    put({"hw.csv": text.replace("0.00025;s;5e-06", "0,00025;s;1,00E-04")}, ".")
    assert grade(key="hw.csv") == 0
    assert scores() == {"ann": "4", "bo": "4"}


def test_two_sets_of_the_same_problems_are_never_confused(capsys):
    assign()
    assign(out="resit/hw", seed="lime")
    put({"李小龙/hw.ipynb": filled("李小龙")})
    assert grade(key="resit/hw/key.csv") == 1
    assert "nothing that was handed in" in capsys.readouterr().err
    assert grade() == 0
    put({"李小龙/hw.ipynb": filled("李小龙", "resit/hw", a="")})
    before = contents(".")
    assert grade(key="resit/hw/key.csv") == 1
    assert "another set called hw" in capsys.readouterr().err
    assert contents(".") == before
    Path("resit/hw").rename("resit/again")
    assert grade(key="resit/again/key.csv") == 0
    assert [(row["lab"], row["score"]) for row in table()] == [("hw", "4"), ("again", "3")]


def test_a_late_namesake_is_marked_by_his_own_numbers_and_marks_by_hand_stay(capsys):
    def export(*more):
        put({"export.csv": CANVAS + "".join(more)}, ".")
        assign(who=("--roster", "export.csv"))

    export()
    shutil.copytree("hw", "old/hw")
    put({"copycat_104_1_hw.ipynb": filled("Copy_Cat", a="")})
    assert grade() == 0
    edit("copycat_104", manual_score="3.5")
    export('"Copy, Cat",108,c2,\n')
    put({"copycat_108_2_hw.ipynb": filled("Copy_Cat_108")})
    assert grade(key="old/hw/key.csv") == 1
    assert "the key has no Copy, Cat (108)" in rows()["copycat_108"]["status"]
    assert grade() == 0
    assert scores() == {"copycat_104": "3.5", "copycat_108": "4"}
    shutil.copytree("hw", "hw_late")
    assert grade(key="hw_late/key.csv") == 1
    assert "these same papers as hw:" in capsys.readouterr().err


def test_a_name_corrected_on_the_platform_keeps_its_numbers():
    for text in CANVAS, CANVAS.replace("Copy, Cat", "Kopie, Kat"):
        put({"export.csv": text}, ".")
        assign(who=("--roster", "export.csv"))
    put({"kopiekat_104_1_hw.ipynb": filled("Copy_Cat")})
    assert grade() == 0
    assert (table()[0]["score"], table()[0]["status"]) == ("4", "ok")


def test_moodle_s_namesakes_are_told_apart_by_address_when_their_numbers_change():
    sheet = "Identifier,Full name,Email address,Grade,Maximum Grade\n"
    sheet += "Participant {}2,Al B,one@x,,10\nParticipant {}3,Al B,two@x,,10\n"
    put({"then.csv": sheet.format(5, 5), "now.csv": sheet.format(7, 7)}, ".")
    assign(who=("--roster", "then.csv"))
    download = {f"Al B_{k}_assignsubmission_file/hw.ipynb": filled("Al_B_52") for k in (72, 73)}
    put({"all.zip": zipped(download)}, ".")
    assert grade(source="all.zip") == 0
    assert rows()["Al B_73"]["status"] == "marked by the numbers of Al B (52)"
    assert grade("--gradebook", "now.csv", source="all.zip") == 0
    assert scores() == {"Al B_72": "4", "Al B_73": "3"}
    assert rows()["Al B_72"]["status"] == "ok" and "made for" in rows()["Al B_73"]["status"]


@pytest.mark.parametrize(
    ("old", "new", "count", "message"),
    [
        ("Ω", "?", -1, "row 3, has '?' for the unit Ω"),
        ("Ω", "O", -1, "row 3, has 'O' for the unit Ω"),
        ("李小龙", "???", -1, "unknown name '???', while 李小龙 lacks"),
        ("Müller, Zoë", "Müller,\xa0Zoë", 1, "row 2, has the unknown name"),
    ],
)
def test_a_key_that_a_spreadsheet_garbled_is_named_and_can_be_made_again(
    old, new, count, message, capsys
):
    assign()
    put({"李小龙.ipynb": filled("李小龙")})
    path = Path("hw/key.csv")
    path.write_text(path.read_text(encoding="utf-8").replace(old, new, count), encoding="utf-8")
    assert grade() == 1
    assert message in capsys.readouterr().err and not Path("grades.csv").exists()
    path.unlink()
    assert assign() == grade() == 0
    assert scores() == {"李小龙": "4"}


def test_a_part_may_be_dropped_from_the_key_or_given_another_unit():
    assign()
    put({"李小龙.ipynb": filled("李小龙", c="A")})
    lines = Path("hw/key.csv").read_text(encoding="utf-8").splitlines(keepends=True)
    text = "".join(line for line in lines if ",c,B," not in line)
    put({"key.csv": text.replace("0.00025,s,5e-06", "0.25,ms,0.005")}, "hw")
    assert grade() == 0
    assert [(row["score"], row["max_score"]) for row in table()] == [("3", "3")]


def test_a_mark_by_hand_above_the_maximum_is_pointed_out(capsys):
    put({"export.csv": CANVAS}, ".")
    assign(who=("--roster", "export.csv"))
    put({"copycat_104_1_hw.ipynb": filled("Copy_Cat")})
    assert grade() == 0
    for mark, status in ("80", "above max_score; marked by hand: 80"), ("4", "marked by hand: 4"):
        edit("copycat_104", manual_score=mark)
        assert grade("--gradebook", "export.csv") == 0
        assert rows()["copycat_104"]["status"] == status
        said = "more than full marks: Copy, Cat (104): 200" in capsys.readouterr().out
        assert said == (mark == "80")


def test_a_notebook_that_has_lost_its_name_is_marked_only_if_the_student_is_known():
    assign()
    nameless = filled("李小龙").replace("Keep this line", "")
    put({"李小龙/hw.ipynb": nameless, "who/hw.ipynb": nameless})
    assert grade() == 1
    assert scores() == {"李小龙": "4", "who": ""}


@pytest.mark.parametrize(
    ("cell", "typed"),
    [
        ('answer("14.tap.a", typed=4.2, unit="A")', "4.2"),
        ('answer("14.tap.a", typed=""4,2 kA, unit="A")  # sure (I think)', "4,2 kA"),
        ("x = 1\nanswer('14.tap.a', typed = “(2 + j5)”, unit='A')", "(2 + j5)"),
        ('answer("14.tap.a", typed="(B)")  # or (C)', "(B)"),
        ('answer(\n    "14.tap.a",\n    typed="4",\n    unit="A",\n)', "4"),
        ('answer("14.tap.a", "4", "A")', "4"),
        ('answer("14.tap.a", typed="4")\nanswer("14.tap.a", typed="")', "4"),
        ('answer("14.tap.a", typed="4")\n# answer("14.tap.a", typed="5")', "4"),
    ],
)
def test_answers_as_students_leave_them(cell, typed):
    assert typed_answers([cell])["14.tap.a"][0] == typed


@pytest.mark.parametrize(("typed", "score"), [("0.25", "4"), ("250 us", "4"), ("0.00025", "3")])
def test_a_unit_changed_in_the_cell_is_read_as_the_cell_shows_it(typed, score):
    assign()
    put({"李小龙.ipynb": filled("李小龙", d=typed).replace(r"unit=\"s\"", r"unit=\"ms\"")})
    assert grade() == 0
    assert scores() == {"李小龙": score}


@pytest.mark.parametrize(
    ("row", "message"),
    [("", "is not a key"), ("Al,14.tap,a,4,A,", "row 2, needs"), ("Al,1.a,a,B\n" * 2, "repeats")],
)
def test_a_bad_key_is_named(row, message, capsys):
    put({"key.csv": f"student,problem,part,answer,unit,tolerance\n{row}"}, "hw")
    assert grade() == 1
    assert message in capsys.readouterr().err
