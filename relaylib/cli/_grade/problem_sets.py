"""``--key``: finding the notebooks that `assign` made, and marking what was typed into them."""

import re
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

from ...course.problems import Choose, Part, judge, read_number
from .._assign import key, notebooks
from .._assign.roster import is_numbered, letters, spellings
from .._assign.wording import answer_of
from .cells import Cell
from .download import Bundle, File
from .labs import Lab, Task
from .platforms import Student, recognise
from .results import Mark, Result
from .submissions import BLANK, WORK, Submission, sort_out_by, submission
from .tables import identifier

LONGEST_ANSWER = 200  # characters
_NO_SLIP = ("Not right yet.", "Not that one.")


def _code(cells: list[Cell]) -> list[str]:
    return [cell.text for cell in cells]


def _is_readable(part: Part | Choose, typed: str) -> bool:
    if isinstance(part, Choose):
        return len(typed.strip(" ().")) == 1 or typed in part.options
    try:
        read_number(typed, part.unit)
    except ValueError:
        return False
    return True


def _as_meant(part: Part | Choose, typed: str, unit: str) -> str:
    """A student may change the cell's unit instead of typing one, and the cell goes along."""
    typed = typed[:LONGEST_ANSWER]
    changed = isinstance(part, Part) and unit != part.unit
    return f"{typed} {unit}".strip() if changed and _is_readable(part, f"{typed} {unit}") else typed


def _mark(name: str, part: Part | Choose, typed: str) -> Mark:
    if not typed:
        return Mark(name, 1, 0, f"No answer. It is {answer_of(part)}.", "unattempted")
    right, words = judge(part, typed)
    if right:
        return Mark(name, 1, 1, f"You typed {typed}. Right.")
    mistake = None if words in _NO_SLIP else words
    message = f"You typed {typed}. The answer is {answer_of(part)}.\n{mistake or ''}"
    return Mark(name, 1, 0, message.rstrip(), mistake)


class ProblemSet:
    """A key, which takes the place of a lab. It is named after its folder."""

    def __init__(self, path: Path) -> None:
        self.path, self.sheets = path, key.read(path)
        parts = dict.fromkeys(name for sheet in self.sheets.values() for name in sheet.parts)
        name = path.resolve().parent.name if path.name == key.KEY else path.stem
        tasks = [Task(part, "", points=1, release=0) for part in parts]
        self.lab = Lab(
            re.sub(r"^[\s=+@-]+", "", name).strip() or "problems", [], tasks, [], [], True
        )
        self._stamps = {sheet.stamp for sheet in self.sheets.values()} - {""}
        self._by_id: dict[str, set[str]] = defaultdict(set)
        self._by_name: dict[str, set[str]] = defaultdict(set)
        for student, sheet in self.sheets.items():
            for each in sheet.ids:
                self._by_id[each].add(student)
            for each in spellings(student):
                self._by_name[each].add(student)

    def _place(self, file: File, cells: list[Cell] | None) -> tuple[Lab, int] | None:
        if cells is None:
            return None
        stamp, owner = notebooks.owner(_code(cells))
        if owner in self.sheets and self.sheets[owner].stamp not in ("", stamp):
            return None  # the same problems, with another seed's numbers
        typed = notebooks.typed_answers(_code(cells))
        ours = [typed[task.exercise][0] for task in self.lab.tasks if task.exercise in typed]
        return (self.lab, WORK if any(ours) else BLANK) if ours else None

    def submissions(self, bundles: list[Bundle]) -> list[Submission]:
        """Raises unless at least one holds a notebook of this set."""
        found = [submission(sort_out_by(each, self._place), self.lab) for each in bundles]
        if all(each.cells is None for each in found):
            raise ValueError(f"nothing that was handed in is a notebook that {self.path} marks")
        return [  # each file is named after its student, so none counts as renamed
            replace(each, remarks=[r for r in each.remarks if not r.startswith("renamed")])
            for each in found
        ]

    def _whose(
        self, student: Student, other_ids: list[str], owner: str
    ) -> tuple[str | None, list[str]]:
        """Whose numbers to mark by: those of who handed it in, if the key knows them."""
        if folder := recognise(student.label, is_folder=True):
            student = folder.student
        by_id = self._by_id.get(student.id or identifier(student.label).casefold(), set())
        by_name = self._by_name.get(letters(student.name), set())
        # Moodle numbers its participants afresh for each assignment, but an address stays.
        by_other = {name for each in other_ids for name in self._by_id.get(each, ())}
        # The roster's ids may be of another kind than the download's, and agree by chance.
        fits = by_other & by_name or by_id & by_name or by_name or by_id
        if fits == {owner}:
            return owner, []
        if len(fits) == 1:
            whose = f"made for {owner}, but marked by this student's own numbers"
            return next(iter(fits)), [whose] * bool(owner)
        if owner in self.sheets:
            return owner, [] if is_numbered(owner) else [f"marked by the numbers of {owner}"]
        return None, []

    def mark(self, handed: Submission, other_ids: list[str]) -> Result | str:
        """The result, or why there can be none. `other_ids` are the student's in the gradebook."""
        if handed.fault:
            return handed.fault
        code = _code(handed.cells or [])
        stamp, owner = notebooks.owner(code)
        name, remarks = self._whose(handed.student, other_ids, owner)
        if handed.cells is None:
            parts = self.sheets[name].parts if name else [t.exercise for t in self.lab.tasks]
            return Result([Mark(part, 1, message="Not graded.") for part in parts], typed=True)
        if (
            name
            and owner
            and owner not in self.sheets
            and self.sheets[name].stamp not in ("", stamp)
        ):
            name = None  # a namesake, who joined after this key was made
        if name is None and owner:
            return f"the key has no {owner}, so give the one that `assign` wrote for them"
        if name is None:
            return "nothing says whose numbers these are"
        sheet, answers = self.sheets[name], notebooks.typed_answers(code)
        marks, unread = [], []
        for part_name, part in sheet.parts.items():
            typed = _as_meant(part, *answers.get(part_name, ("", "")))
            marks.append(_mark(part_name, part, typed))
            if part_name not in answers or (typed and not _is_readable(part, typed)):
                unread.append(part_name)
        if unread:
            remarks.append(f"could not read {', '.join(unread)}")
        return Result(marks, True, remarks, key=sheet.stamp, typed=True)

    def made(self, result: Result) -> bool:
        """Whether a result that was kept is stamped as one of this key's papers."""
        return bool(result.key) and result.key in self._stamps

    def is_another_set(self, earlier: Result | None) -> bool:
        """Whether marks that were kept under this set's name were given for something else."""
        if earlier is None:
            return False
        shared = {mark.exercise for mark in earlier.marks} & {t.exercise for t in self.lab.tasks}
        return not shared or bool(earlier.key and self._stamps and not self.made(earlier))
