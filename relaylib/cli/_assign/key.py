"""The key, out and back in.

``key.csv`` alone decides what is right. The notes beside it add what a table has no room for: the
students' ids, the stamp of each paper, and the hints. Neither is ever worked out again for marking.
"""

import json
import math
import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from string import ascii_uppercase
from typing import Any

from ...course.problems import Choose, Part, read_number
from .._grade.tables import Table, as_text, plain, read_table
from .papers import Paper
from .roster import Student

KEY, NOTES = "key.csv", "key-notes.json"
COLUMNS = ["student", "problem", "part", "answer", "unit", "tolerance"]


def written(value: complex, tolerance: float) -> str:
    """Far finer than the `tolerance`, but without the last digits, which NumPy's version moves."""
    places = 5 - math.floor(math.log10(float(f"{tolerance:.6g}")))
    real, imaginary = (round(float(each), places) for each in (value.real, value.imag))
    # The brackets keep a spreadsheet from taking -3+4j for a formula.
    return f"({real:z.15g}{imaginary:+z.15g}j)" if isinstance(value, complex) else f"{real:z.15g}"


def _cells(part: Part | Choose) -> list[str]:
    if isinstance(part, Choose):
        return [part.answer, "", ""]
    return [written(part.answer, part.tolerance), as_text(part.unit), f"{part.tolerance:.6g}"]


def _note(part: Part | Choose) -> dict[str, Any]:
    if isinstance(part, Choose):
        return {"options": list(part.options), "slips": dict(part.slips)}
    slips = {hint: written(value, part.tolerance) for hint, value in part.slips.items()}
    return {"relative": part.within is None, "slips": slips, "unit": part.unit}


def _rows(paper: Paper) -> list[list[str]]:
    return [
        [as_text(paper.student.name), name, letter, *_cells(part)]
        for name, problem in paper.problems.items()
        for letter, part in problem.parts.items()
    ]


def _notes_on(paper: Paper) -> dict[str, Any]:
    parts = {
        f"{name}.{letter}": _note(part)
        for name, problem in paper.problems.items()
        for letter, part in problem.parts.items()
    }
    return {"ids": list(paper.student.ids), "stamp": paper.stamp, "parts": parts}


def students(folder: Path) -> list[Student]:
    """Those whom the key in a `folder` already has, in the order in which they came."""
    return [Student(name, tuple(x.get("ids", ()))) for name, x in _notes(folder / KEY).items()]


def edited(papers: list[Paper], folder: Path) -> list[str]:
    """The parts whose answer or tolerance is not as `write` gave it, in anybody's row."""
    sheets, found = read(folder / KEY) if (folder / KEY).exists() else {}, []
    for paper in (each for each in papers if each.student.name in sheets):
        for name, problem in paper.problems.items():
            for letter, part in problem.parts.items():
                saved = sheets[paper.student.name].parts.get(f"{name}.{letter}", part)
                if isinstance(part, Part) and isinstance(saved, Part):
                    moved = abs(saved.answer - part.answer) + abs(saved.tolerance - part.tolerance)
                    differs = moved > 0.02 * part.tolerance  # more than a spreadsheet's rounding
                else:
                    differs = saved.answer != part.answer
                found += [f"{name}.{letter}"] * differs
    return list(dict.fromkeys(found))


def _grown(path: Path, papers: list[Paper]) -> bytes:
    """The key at `path`, as it has been edited, and the rows of whoever it lacks."""
    table, sheets = _table(path), read(path)
    kept = {name for sheet in sheets.values() for name in sheet.parts}
    rows = [row for paper in papers if paper.student.name not in sheets for row in _rows(paper)]
    for row in (row for row in rows if f"{row[1]}.{row[2]}" in kept):
        by_heading = dict(zip(COLUMNS, row, strict=True))
        table.rows.append([by_heading.get(plain(heading), "") for heading in table.header])
    return table.to_bytes() if rows else path.read_bytes()


def write(papers: list[Paper], folder: Path) -> dict[str, bytes]:
    """The key's files. A class may hold the papers of one in the `folder`, so that only grows."""
    path, notes = folder / KEY, {paper.student.name: _notes_on(paper) for paper in papers}
    table, earlier = Table(COLUMNS, [r for p in papers for r in _rows(p)]).to_bytes(), _notes(path)
    if earlier:
        both = earlier.keys() & notes.keys()
        same = both and all(earlier[x][k] == notes[x][k] for x in both for k in ("stamp", "parts"))
    else:
        same = not os.path.lexists(path) or (path.is_file() and path.read_bytes() == table)
    if not same:
        raise ValueError(
            f"{path} is the key to other papers, so nothing was written: choose another --out"
        )
    text = json.dumps({"format": 1, "students": earlier | notes}, ensure_ascii=False)
    return {KEY: _grown(path, papers) if path.exists() else table, NOTES: text.encode()}


@dataclass(frozen=True)
class Sheet:
    """What one student should answer, by names such as ``14.knee.a``."""

    ids: list[str]
    stamp: str
    parts: dict[str, Part | Choose] = field(default_factory=dict)


def _text(cell: str) -> str:
    """Without the apostrophe that kept it from being a formula."""
    return re.sub(r"^'(?=[=+@-])", "", cell.strip())


def _number(cell: str) -> complex:
    value = complex(cell.replace(",", "."))
    return value if "j" in cell else value.real


def _part(answer: str, unit: str, tolerance: str, note: dict[str, Any]) -> Part | Choose:
    if re.fullmatch("[A-Za-z]", answer):
        options = note.get("options", list(ascii_uppercase))
        right = options[ascii_uppercase.index(answer.upper())]
        return Choose("", options, right, "", slips=note["slips"] if "options" in note else {})
    value, room = _number(answer), _number(tolerance).real
    slips = {hint: _number(wrong) for hint, wrong in note.get("slips", {}).items()}
    if value and note.get("relative"):
        return Part("", value, unit, "", slips=slips, share=room / abs(value))
    return Part("", value, unit, "", slips=slips, within=room)


def _notes(key: Path) -> dict[str, Any]:
    path = key.with_name(f"{key.stem}-notes.json")
    try:
        return dict(json.loads(path.read_bytes())["students"]) if path.exists() else {}
    except (ValueError, KeyError, TypeError):
        raise ValueError(f"{path} is damaged: remove it, to mark without its hints") from None


def _table(path: Path) -> Table:
    table = read_table(path, lambda headings: headings >= set(COLUMNS))
    if not table or not any(cell.strip() for row in table.rows for cell in row):
        raise ValueError(f"{path} is not a key, which has rows under {', '.join(COLUMNS)}")
    return table


def _is_same_kind(unit: str, noted: str) -> bool:
    try:
        read_number(f"1 {unit}", noted)
    except ValueError:
        return False
    return True


def _damaged(path: Path, row: int, what: str) -> ValueError:
    return ValueError(
        f"{path}, row {row}, has {what}. Put it back as it was, and save as CSV UTF-8. "
        "Or delete the key, with your edits, and run the same `assign` again"
    )


def read(path: Path) -> dict[str, Sheet]:
    """Each student's sheet, from a key that a spreadsheet may have saved since."""
    table = _table(path)
    rows = [row for row in table.rows if any(map(str.strip, row))]
    strangers: dict[str, list[str]] = {}
    notes, columns = _notes(path), [table.column(name) or 0 for name in COLUMNS]
    sheets: dict[str, Sheet] = {}
    for row in rows:
        cells = row + [""] * len(table.header)
        student, problem, letter, answer, unit, tolerance = (_text(cells[k]) for k in columns)
        own, name = notes.get(student, {}), f"{problem}.{letter}"
        sheet = sheets.setdefault(student, Sheet(own.get("ids", []), own.get("stamp", "")))
        if name in sheet.parts:
            raise ValueError(f"{path}, row {table.row_number(row)}, repeats {student}'s {name}")
        note = own.get("parts", {}).get(name, {})
        if note.get("unit", unit) != unit and not _is_same_kind(unit, note["unit"]):
            raise _damaged(path, table.row_number(row), f"{unit!r} for the unit {note['unit']}")
        if not own:
            strangers.setdefault(name, row)
        try:
            sheet.parts[name] = _part(answer, unit, tolerance, note)
        except (ValueError, IndexError):
            raise ValueError(
                f"{path}, row {table.row_number(row)}, needs an option's letter, or a number and "
                f"a tolerance above 0, not {answer!r} and {tolerance!r}"
            ) from None
    # A student may be added by hand, or a part dropped, but both together mean a garbled name.
    for name, row in strangers.items():
        for student in (x for x in notes if x not in sheets or name not in sheets[x].parts):
            what = f"the unknown name {row[columns[0]]!r}, while {student} lacks that part"
            raise _damaged(path, table.row_number(row), what)
    return sheets
