"""Marking one submission. A step that hangs or crashes is dropped, and the rest are run again."""

import functools
import hashlib
import json
from dataclasses import dataclass, replace
from typing import Any

from .._notebooks import PACKAGE
from . import plan
from .cells import Cell, definitions
from .labs import Lab, Task
from .plan import Check, Run, Step
from .process import Fault, Runner
from .results import Mark, Result
from .submissions import Submission

MOST_DROPPED = 4  # statements. After that, only those that call nothing are run.
SHORTEST_ALIKE = 30  # syntax nodes. Shorter answers agree by chance.


@dataclass(frozen=True)
class Options:
    seed: str
    partial: bool
    core: bool
    runner: Runner


@functools.cache
def _grader_version() -> str:
    folders = PACKAGE, PACKAGE.with_name("relaylib_exercises")
    sources = [path.read_bytes() for folder in folders for path in sorted(folder.rglob("*.py"))]
    return hashlib.sha256(b"".join(sources)).hexdigest()


def _left_out(lab: Lab, options: Options) -> list[str]:
    return [task.exercise for task in lab.tasks if options.core and task.further]


def key(submission: Submission, options: Options) -> str:
    """A digest of all that the marks depend on, so that a later run can tell if they stand."""
    lab = submission.lab
    code = [[cell.text for cell in cells or []] for cells in (submission.cells, lab.cells)]
    checks = [_grader_version(), *(module.read_bytes().hex() for module in lab.modules)]
    settings = options.seed, options.partial, options.runner.seconds, options.runner.memory
    left_out = _left_out(lab, options)
    return hashlib.sha256(json.dumps([code, checks, settings, left_out]).encode()).hexdigest()


class _Marking:
    def __init__(self, lab: Lab, cells: list[Cell], options: Options) -> None:
        self.lab, self.cells, self.options = lab, cells, options
        self.plan = plan.steps(lab, cells)
        self.steps = dict(enumerate(self.plan))  # those not dropped
        self.verdicts: dict[str, dict[str, Any]] = {}
        self.errors: dict[int, str] = {}
        self.remarks: list[str] = []
        self.dropped = 0

    def run(self) -> None:
        crashed: set[int | None] = set()
        while any(isinstance(step, Check) for step in self.steps.values()):
            progress = self.options.runner.execute(self._job())
            for number, outcome in progress.outcomes.items():
                self._note(number, outcome)
            if progress.done:
                return
            if progress.stop == "dead kernel" and progress.step not in crashed:
                crashed.add(progress.step)  # it is the student's doing only if it happens twice
            else:
                self._drop(progress.step, progress.stop)

    def _job(self) -> dict[str, Any]:
        cells: dict[str, int] = {}

        def described(step: Step) -> dict[str, Any]:
            if isinstance(step, Run):
                return {"cell": cells.setdefault(step.cell.python, len(cells)), "index": step.index}
            task = step.task
            return dict(exercise=task.exercise, function=task.function, second_try=step.second_try)

        return {
            "steps": [(number, described(step)) for number, step in self.steps.items()],
            "cells": list(cells),
            "imports": [s.imports for c in self.lab.cells for s in c.statements if s.imports],
            "verdicts": self.verdicts,
            "modules": list(map(str, self.lab.modules)),
            "seed": self.options.seed,
            "partial": self.options.partial,
        }

    def _note(self, number: int, outcome: dict[str, Any]) -> None:
        step = self.plan[number]
        if isinstance(step, Check):
            self.verdicts[step.task.exercise] = outcome
            if outcome["mistake"] == "endless":  # the checker stopped it first
                self._forget(step.task, "timeout")
        elif outcome and not step.given:
            self.errors[number] = f"{outcome['error']}: {outcome['detail']}"
        elif outcome.get("machine") and not self.lab.own:
            raise Fault(f"the lab's own code raised {outcome['error']}: {outcome['detail']}")

    def _forget(self, task: Task, stop: str) -> None:
        self.remarks.append(f"{stop} in {task.exercise}")
        checks = [Check(task), Check(task, second_try=True)]
        self.steps = {number: step for number, step in self.steps.items() if step not in checks}

    def _drop(self, number: int | None, stop: str) -> None:
        step = None if number is None else self.steps.pop(number, None)
        if number is None or step is None or (isinstance(step, Run) and step.given):
            raise Fault(f"{stop} before any of the student's code had run")
        if isinstance(step, Check):
            self.verdicts[step.task.exercise] = {"message": f"Stopped: {stop}."}
            self._forget(step.task, stop)
            return
        first_line = step.cell.text.strip().partition("\n")[0][:40]
        self.remarks.append(f"{stop} in the cell that begins {first_line!r}")
        self.errors[number] = stop
        self.dropped += 1
        if self.dropped == MOST_DROPPED:
            self.steps = {
                k: each
                for k, each in self.steps.items()
                if k < number or isinstance(each, Check) or each.statement.inert
            }
        elif self.dropped == 2 * MOST_DROPPED:
            raise Fault(f"it had to be stopped {self.dropped} times, the last for {stop}")

    def _mark(self, task: Task) -> Mark:
        verdict = self.verdicts[task.exercise]
        share = verdict.get("share", 0.0)
        mark = Mark(task.exercise, task.points, share, verdict["message"], verdict.get("mistake"))
        answers = [
            step
            for number, step in enumerate(self.plan)
            if isinstance(step, Run) and not step.given and number not in self.errors
            if task.function in step.statement.binds and not self.lab.is_blank(step.statement)
        ]
        if not answers:
            return mark
        last = ([step for step in answers if step.statement.function] or answers)[-1]
        shape = last.statement.shape if last.statement.size >= SHORTEST_ALIKE else ""
        public = any(shape == each.shape for each in definitions(self.lab.solution, task.function))
        return replace(mark, code=last.cell.text, shape=shape, public=public)

    def result(self) -> Result:
        tasks = self.lab.tasks_for(self.cells)
        marks = [self._mark(task) for task in tasks]
        notes = [
            f"{task.exercise} is newer than your copy of the lab, so it does not count."
            for task in self.lab.tasks
            if task not in tasks
        ]
        for cell in self.cells:
            if cell.error:
                first_line = cell.text.strip().partition("\n")[0][:60]
                notes.append(f"The cell that begins “{first_line}” could not run. {cell.error}")
        for number, step in enumerate(self.plan):
            if isinstance(step, Run) and number in self.errors:
                notes.append(f"“{step.statement.line}” was passed over. {self.errors[number]}")
        shown = {cell.text for cell in self.lab.cells} | {mark.code for mark in marks}
        other = [cell.text for cell in self.cells if cell.text.strip() and cell.text not in shown]
        return Result(marks, True, self.remarks, notes[:20], list(dict.fromkeys(other)))


def grade(submission: Submission, options: Options) -> Result:
    """Raises, most often a `Fault`, if the grader could not do its part."""
    result, left_out = _grade_all(submission, options), _left_out(submission.lab, options)
    marks = [mark for mark in result.marks if mark.exercise not in left_out]
    extras = [
        f"{mark.exercise} is right. It lies beyond the core, so it does not count."
        for mark in result.marks
        if mark.exercise in left_out and mark.passed
    ]
    return replace(result, marks=marks, notes=result.notes + extras)


def _grade_all(submission: Submission, options: Options) -> Result:
    if submission.fault:
        raise Fault(submission.fault)
    lab = submission.lab
    if submission.cells is None:
        return Result([Mark(t.exercise, t.points, message="Not graded.") for t in lab.tasks])
    if submission.cells == lab.cells and not lab.own:  # as when a whole labs folder is handed in
        blank = [
            Mark(t.exercise, t.points, 0, "Not attempted yet.", "unattempted") for t in lab.tasks
        ]
        return Result(blank, ran=True)
    marking = _Marking(lab, submission.cells, options)
    marking.run()
    return replace(marking.result(), key=key(submission, options))
