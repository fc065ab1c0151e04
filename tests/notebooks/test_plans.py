"""The teaching guide against what the chapters and labs say of themselves."""

import json
import re
from functools import cache

import pytest

from relaylib.course import problems
from tools import notebooks

GUIDE = (notebooks.ROOT / "docs" / "teaching.md").read_text(encoding="utf-8")
CHAPTERS = {notebooks.number(path): path for path in notebooks.numbered("chapters")}
NUMBER = r"\b\d\db?\b"
PARTS = {"load shedding": ["13", "17"]}  # the opening of 33b, which says that it needs only these


@cache
def text_of(path, kind="markdown"):
    return "\n\n".join(c.source for c in notebooks.read(path).cells if c.cell_type == kind)


def opening(number):
    (paragraph,) = re.findall(r"\*\*Needs\.\*\*(.*?)(?:\n\n|\Z)", text_of(CHAPTERS[number]), re.S)
    return " ".join(paragraph.split())


def needs(number):
    return PARTS.get(number) or re.findall(NUMBER, opening(number).partition(". ")[0])


def minutes(number):
    (allowed,) = re.findall(r"Allow (?:about )?(\d+ minutes|two hours)", opening(number))
    return 120 if allowed == "two hours" else int(allowed.split()[0])


@cache
def practised(number):
    """The problems with which a sitting ends."""
    code = notebooks.code_of(notebooks.read(CHAPTERS[number]))
    (cell,) = (source for source in code if "problems.practice(" in source)
    sitting = number + "a" * (f"{number}b" in CHAPTERS)
    call = f"problems.practice({int(sitting) if sitting.isdigit() else json.dumps(sitting)})"
    assert call in cell
    return problems.ids(sitting)


def rows(heading):
    section = GUIDE.partition(f"# {heading}\n")[2].partition("\n#")[0]
    table = [line.split("|")[1:-1] for line in section.splitlines() if line.startswith("|")]
    assert len(table) > 4
    return [[cell.strip() for cell in row] for row in table[2:]]


def faults_of(weeks):
    """Whatever a plan reaches before it has been prepared for."""
    reached, taught = [], []
    for _, chapters, lab, *homework in weeks:
        for entry in chapters.split(", "):
            number = entry.strip("()")
            yield from (f"{number} needs {x}" for x in needs(number) if x not in reached)
            reached.append(number)
            taught += [number] if entry in CHAPTERS else []
        if lab not in taught:
            yield f"lab {lab} comes before its chapter"
        known = [name for number in taught for name in practised(number)]
        for name in re.findall(r"[\w.]+", "".join(homework)):
            if name not in known:
                yield f"{name} has not been taught"


@pytest.mark.parametrize("plan", ["Fourteen weeks", "A signal-processing route"])
def test_a_term_respects_the_chapters_needs_and_sets_homework_each_week(plan):
    weeks = rows(plan)
    assert list(faults_of(weeks)) == []
    assert len(weeks) == 14 and all(homework.count(",") >= 3 for *_, homework in weeks)


def test_the_short_course_and_each_further_week_respect_them_too():
    assert list(faults_of(rows("Two days for engineers"))) == []
    for week in rows("Further weeks"):
        assert list(faults_of([*rows("Fourteen weeks"), week])) == []


def test_a_plan_that_runs_ahead_is_caught():
    weeks = [["1", "01, (02), 05", "02", "01.crest, 02.components"]]
    found = ["05 needs 04", "lab 02 comes before its chapter", "02.components has not been taught"]
    assert list(faults_of(weeks)) == found


def test_every_chapter_is_in_some_plan_and_relays_can_be_reached_early():
    plans = [
        rows(name) for name in ("Fourteen weeks", "Further weeks", "A signal-processing route")
    ]
    planned = {x for plan in plans for week in plan for x in re.findall(NUMBER, week[1])}
    assert planned == set(CHAPTERS)
    assert list(faults_of([["1", "01, 02, 04, 05, 09, 17", "17"]])) == []


@pytest.mark.parametrize("number", CHAPTERS)
def test_the_guides_row_agrees_with_the_chapter(number):
    (row,) = (row for row in rows("The chapters") if row[0] == number)
    assert row[1:3] == [", ".join(needs(number)), str(minutes(number))]
    assert all(earlier < number for earlier in needs(number))
    assert re.search(rf"^#+ {re.escape(row[3])}$", text_of(CHAPTERS[number]), re.M), row[3]


@pytest.mark.parametrize("number", [number for number in CHAPTERS if number.isdigit()])
def test_a_chapters_sittings_end_with_each_of_its_problems_once(number):
    shown = [name for each in CHAPTERS if each[:2] == number for name in practised(each)]
    assert sorted(shown) == sorted(problems.ids(number))


@pytest.mark.parametrize("path", notebooks.numbered("labs"), ids=lambda path: path.stem)
def test_a_lab_times_each_exercise_and_marks_a_core_of_about_two_hours(path):
    heading, core = "", {}
    for cell in notebooks.read(path).cells:
        if cell.cell_type == "markdown":
            heading = [heading, *re.findall(r"^#+ .*", cell.source, re.M)][-1]
        elif notebooks.CHECK_CALL.search(cell.source):
            mark = re.search(r"\((core|further), (\d+) min\)$", heading)
            assert mark, heading
            core[heading] = int(mark[2]) * (mark[1] == "core")
    unusual = {"00": (45, 90), "28": (200, 300), "36": (135, 180)}  # the primer and the capstones
    least, most = unusual.get(path.name[:2], (90, 135))
    assert least <= sum(core.values()) <= most, f"the core must take {least} to {most} minutes"
    assert "**Time.**" in text_of(path)
