"""The labs as they were given out: their cells, their exercises, and what each is worth."""

import functools
import json
import re
import runpy
import tomllib
from dataclasses import dataclass
from pathlib import Path

from ... import labs as course_labs
from .cells import CHECK_CALL, Cell, Statement, checks_in, definitions, read_cells


@dataclass(frozen=True)
class Task:
    exercise: str
    function: str
    points: int
    release: int  # the one that brought it, from 0; an instructor's own count as 0
    further: bool = False  # beyond the core


@dataclass(frozen=True)
class Lab:
    name: str
    cells: list[Cell]
    tasks: list[Task]
    modules: list[Path]  # an instructor's own checks
    solution: list[Cell]  # the public one, if there is one
    own: bool  # from the instructor's folder

    def is_blank(self, statement: Statement) -> bool:
        """Whether it is one of the answers, as yet unwritten."""
        names = statement.binds & {task.function for task in self.tasks}
        given = [each.shape for name in names for each in definitions(self.cells, name)]
        return bool(names) and (statement.stub or statement.shape in given)

    def answers(self, cells: list[Cell], task: Task) -> list[Statement]:
        return [each for each in definitions(cells, task.function) if not self.is_blank(each)]

    def tasks_for(self, cells: list[Cell]) -> list[Task]:
        """The exercises that this saved copy was given: none that came out after its newest."""
        if not cells:
            return self.tasks
        checked = checks_in(cells)
        held = [task for task in self.tasks if task.exercise in checked]
        held = held or [task for task in self.tasks if definitions(cells, task.function)]
        newest = max((t.release for t in held), default=min(t.release for t in self.tasks))
        return [task for task in self.tasks if task.release <= newest]


@functools.cache
def _releases() -> list[list[str]]:
    text = Path(__file__).with_name("releases.toml").read_text(encoding="utf-8")
    return [release["exercises"].split() for release in tomllib.loads(text)["release"]]


def _release_of(exercise: str) -> int:
    return next((k for k, ids in enumerate(_releases()) if exercise in ids), len(_releases()))


def _read(path: Path) -> list[Cell]:
    try:
        return read_cells(path.read_bytes())
    except ValueError as error:
        raise ValueError(f"{path} is not a readable notebook ({error})") from None


def _further(path: Path) -> set[str]:
    """The exercises whose checks stand under a heading such as ``(further, 30 min)``."""
    above: dict[int, str] = {}  # the headings in force, by their depth
    found = set()
    for cell in json.loads(path.read_bytes())["cells"]:
        text = "".join(cell.get("source", ""))
        if cell["cell_type"] == "markdown":
            for marks, words in re.findall(r"^(#+) (.*)", text, re.M):
                above = {k: x for k, x in above.items() if k < len(marks)} | {len(marks): words}
        elif re.search(r"\(further\b", " ".join(above.values()), re.I):
            found |= {exercise for exercise, _ in CHECK_CALL.findall(text)}
    return found


def released_labs(course: Path, own: Path | None) -> list[Lab]:
    """The course's labs and those in the instructor's folder `own`, which win a clash of names."""
    if own and not own.is_dir():
        raise ValueError(f"--labs must be a folder, and {own} is not one")
    modules = sorted(own.resolve().glob("*.py")) if own else []
    for module in modules:
        try:
            runpy.run_path(str(module))
        except Exception as error:
            raise ValueError(f"{module} raised {type(error).__name__}: {error}") from None
    theirs = sorted(own.glob("*.ipynb")) if own else []
    ours = sorted((course / "labs").glob("*.ipynb"))
    notebooks = {path: _read(path) for path in ours + theirs}
    in_course = {exercise for path in ours for exercise in checks_in(notebooks[path])}
    labs = []
    for name, path in {path.stem: path for path in notebooks}.items():
        tasks, further = [], _further(path)
        for exercise, function in checks_in(notebooks[path]).items():
            try:
                points = course_labs.points(exercise)
            except ValueError:
                message = f"{path} checks {exercise!r}, which no .py file beside it defines"
                raise ValueError(message) from None
            release = _release_of(exercise) if exercise in in_course else 0
            tasks.append(Task(exercise, function, points, release, exercise in further))
        if tasks:
            public = course / "solutions" / path.name
            solution = _read(public) if public.is_file() else []
            labs.append(Lab(name, notebooks[path], tasks, modules, solution, path in theirs))
    return labs
