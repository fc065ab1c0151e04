"""The grades file: a row for each student and lab, which the instructor may edit between runs."""

import math
import re
from pathlib import Path

from .platforms import Student, recognise
from .results import Result
from .tables import Table, as_text, identifier, number, plain, read_table

FIRST_COLUMNS = ["student", "lab", "score", "max_score", "status", "failed", "feedback"]
COLUMNS = [*FIRST_COLUMNS, "platform_id", "auto_score", "late", "late_penalty"]
COLUMNS += ["manual_score", "manual_comment"]

# The status records the mark that `score` was given, to tell later which of two cells was edited.
_BY_HAND = re.compile(r"(?:^|; )(?:above max_score; )?marked by hand: ([\d.]+)$")
RESCALED = "check manual_score, which was out of"
_FAULT = "not graded: the grader failed"
_NO = ("", "no", "n", "false", "0")


class Row:
    """One row, by its columns' names. What is put in a cell stays text."""

    def __init__(self, grades: "Grades", cells: list[str]) -> None:
        self.grades, self.cells = grades, cells

    def __getitem__(self, column: str) -> str:
        return self.cells[self.grades.columns[column]].strip()

    def __setitem__(self, column: str, value: str | float) -> None:
        text = as_text(value) if isinstance(value, str) else self.grades.table.written(value)
        self.cells[self.grades.columns[column]] = text

    def number(self, column: str) -> float | None:
        if (value := number(self[column])) is None and self[column]:
            raise ValueError(f"{self.place}: {column} should be a number, not {self[column]!r}")
        return value

    @property
    def place(self) -> str:
        return f"{self.grades.path}, row {self.grades.table.row_number(self.cells)}"

    @property
    def student(self) -> str:
        return re.sub(r"^'(?=\s*[=+@-])", "", self.cells[self.grades.columns["student"]])

    @property
    def id(self) -> str:
        if self["platform_id"]:
            return identifier(self["platform_id"])
        known = recognise(self["student"], is_folder=True)
        return known.student.id if known else ""

    @property
    def final(self) -> float | None:
        """The score, or a mark given by hand since the row was last graded."""
        return number(self["manual_score"] or self["score"])

    @property
    def is_late(self) -> bool:
        return plain(self["late"]) not in _NO

    def take_in_edits(self, points: dict[str, int]) -> None:
        """Move a mark that was typed over `score` to `manual_score`. Call before any other change.

        A row of the first format has no `auto_score`: that is worked out from each exercise's
        `points`.
        """
        score, manual = self.number("score"), self.number("manual_score")
        if not self["auto_score"] and self["max_score"] and not self["status"].startswith(_FAULT):
            lost = sum(points.get(exercise, 0) for exercise in self["failed"].split())
            self["auto_score"] = max((self.number("max_score") or 0) - lost, 0)
        recorded = _BY_HAND.search(self["status"])
        by_hand = float(recorded[1]) if recorded else None
        given = self._after_penalty() if by_hand is None else by_hand
        if (
            manual == by_hand
            and score is not None
            and (given is None or abs(score - given) > 0.006)
        ):
            self["manual_score"] = score

    def _after_penalty(self) -> float | None:
        score, penalty = self.number("auto_score"), self.number("late_penalty") or 0
        return None if score is None else round(score * (1 - penalty / 100), 2)

    def set_late(self, late: bool | None) -> None:
        """The platform's word is ``late``. Any other is the instructor's, and stays."""
        if late is not None and self["late"] in ("", "late"):
            self["late"] = "late" if late else ""

    def _scale_of_manual_score(self) -> float | None:
        """What it was given out of, which the status remembers until the mark is changed."""
        if (manual := self.number("manual_score")) is None:
            return None
        scale, mark = (
            re.search(rf"{RESCALED} ([\d.]+)", self["status"]),
            _BY_HAND.search(self["status"]),
        )
        return (
            float(scale[1])
            if scale and mark and float(mark[1]) == manual
            else self.number("max_score")
        )

    def set_result(self, result: Result, remarks: list[str], penalty: float) -> None:
        if (scale := self._scale_of_manual_score()) not in (None, result.max_score):
            remarks = [*remarks, f"{RESCALED} {scale:g}"]
        self["auto_score"], self["max_score"] = result.score, result.max_score
        self["failed"] = " ".join(mark.exercise for mark in result.marks if not mark.passed)
        self["late_penalty"] = penalty if penalty and self.is_late else ""
        self._settle([*remarks, *result.remarks, *["late"] * self.is_late])

    def set_fault(self, fault: str, max_score: int) -> None:
        """The score stays blank, unless an earlier run or the instructor gave one."""
        remarks = [f"{_FAULT} ({fault})"]
        if self["auto_score"]:
            remarks.append("the earlier score stands")
        self["max_score"] = self["max_score"] or max_score
        self._settle(remarks)

    def settle(self) -> None:
        """Apply a mark given by hand to a row that was not graded again."""
        self._settle([_BY_HAND.sub("", self["status"])])

    def _settle(self, remarks: list[str]) -> None:
        if (manual := self.number("manual_score")) is not None:
            self["score"] = manual
            above = manual > (self.number("max_score") or math.inf)
            remarks = [*remarks, *["above max_score"] * above, f"marked by hand: {manual:.12g}"]
        else:
            self["score"] = "" if (score := self._after_penalty()) is None else score
        self["status"] = "; ".join(filter(None, remarks)) or "ok"


class Grades:
    """The file as it is now. Rows and columns that grading does not know are kept as they are."""

    def __init__(self, path: Path, labels: set[str]) -> None:
        """`labels` are those of the students now being graded."""
        self.path, self.labels, self.table = path, labels, Table([])
        if path.exists() and path.stat().st_size:
            table = read_table(path, lambda headings: headings >= set(FIRST_COLUMNS))
            if table is None:
                raise ValueError(
                    f"{path} holds something other than grades, whose headings are "
                    f"{', '.join(FIRST_COLUMNS)}: choose another --out"
                )
            self.table = table
        table = self.table
        if table.delimiter == ",":
            table.decimal = "."
        widest = max(map(len, table.rows), default=0)  # a note may lie beyond the last heading
        table.header += [""] * (widest - len(table.header))
        table.header += [name for name in COLUMNS if table.column(name) is None]
        self.columns = {name: table.column(name) or 0 for name in COLUMNS}
        self.rows: list[Row] = []
        self._found: dict[tuple[str, str], list[Row]] = {}
        for cells in table.rows:
            cells += [""] * (len(table.header) - len(cells))
            self._list(Row(self, cells))

    def _list(self, row: Row) -> None:
        self.rows.append(row)
        who = f"id/{row.id}" if row.id else identifier(row.student)
        self._found.setdefault((who, row["lab"]), []).append(row)

    def find(self, student: Student, lab: str) -> Row | None:
        who = f"id/{student.id}" if student.id else identifier(student.label)
        rows = self._found.get((who, lab), [])
        # A spreadsheet turns 007 into 7, but the class may hold both.
        exact = [row for row in rows if row.student == student.label]
        rows = exact or [row for row in rows if row.student not in self.labels]
        if len(rows) > 1:
            raise ValueError(f"{rows[1].place} repeats {student.label}'s lab {lab}: keep one row")
        return rows[0] if rows else None

    def add(self, student: Student, lab: str) -> Row:
        self.table.rows.append([""] * len(self.table.header))
        row = Row(self, self.table.rows[-1])
        row["student"], row["lab"], row["platform_id"] = student.label, lab, student.id
        self._list(row)
        return row

    def put_in_order(self, rows: list[Row]) -> None:
        """Arrange these rows as listed, within the places that they hold."""
        chosen, waiting = {id(row.cells) for row in rows}, iter(rows)
        self.table.rows = [next(waiting).cells if id(c) in chosen else c for c in self.table.rows]
