"""Who is in the class: from a platform's export, a table with a column of names, or a list."""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from .._grade.gradebook import OTHER_IDS, is_export, read_export
from .._grade.tables import Table, decode, identifier, plain, read_table

MOST_STUDENTS = 2000
LONGEST_NAME = 200  # characters
_WHOLE = ("full name", "student name", "name", "names", "student", "students")
_FAMILY = ("last name", "lastname", "surname", "family name")
_GIVEN = ("first name", "firstname", "given name")
_IDS = ("ID", "Student ID", *OTHER_IDS, "Email")
_SEVERAL_CELLS = re.compile(r"[;\t]|,.*,.*,|,.*@|@.*,")


@dataclass(frozen=True)
class Student:
    name: str  # no two in a class have the same
    ids: tuple[str, ...] = ()

    def seed(self, class_seed: str) -> str:
        """It depends on nobody else, so the roster may grow or be sorted."""
        return f"{class_seed}\n{self.name}"


def numbered(count: int) -> list[Student]:
    """Versions, for a class with no roster."""
    if not 1 <= count <= MOST_STUDENTS:
        raise ValueError(f"--versions must be from 1 to {MOST_STUDENTS:,}, not {count}")
    return [Student(f"version {number}") for number in range(1, count + 1)]


def is_numbered(name: str) -> bool:
    return bool(re.fullmatch(r"version \d+", name))


def _tidy(name: str) -> str:
    visible = "".join(" " if unicodedata.category(c) == "Cc" else c for c in name)
    return " ".join(unicodedata.normalize("NFC", visible).replace("\ufeff", "").split())


def _has_names(headings: set[str]) -> bool:
    if headings - {""} == {"student", "test"}:  # Canvas's made-up student, in a list of names
        return False
    return bool(headings & set(_WHOLE) or (headings & set(_FAMILY) and headings & set(_GIVEN)))


def _from_table(table: Table, path: Path) -> list[Student]:
    whole, family, given, ids = (
        [k for heading in headings if (k := table.column(heading)) is not None]
        for headings in (_WHOLE, _FAMILY, _GIVEN, _IDS)
    )
    columns = [*given[:1], *(family or whole)[:1]] if given else [*whole[:1], *family[:1]]
    students = []
    for row in (row for row in table.rows if any(map(str.strip, row))):
        where = f"{path}, row {table.row_number(row)},"
        if len(table.header) == 1:  # as typed, with no quotes around "Müller, Zoë"
            row = [",".join(row).rstrip(", ")]
        elif any(map(str.strip, row[len(table.header) :])):
            raise ValueError(f"{where} has more cells than headings")
        cells = row + [""] * len(table.header)
        if not (name := _tidy(" ".join(cells[k] for k in columns))):
            raise ValueError(f"{where} has no name")
        own_ids = (identifier(cells[k]).casefold() for k in ids)
        students.append(Student(name, tuple(filter(None, own_ids))))
    return students


def _from_list(path: Path) -> list[Student]:
    students = []
    for number, line in enumerate(decode(path.read_bytes()).splitlines(), 1):
        line = line.lstrip("\ufeff").strip(" \t,;")
        if _SEVERAL_CELLS.search(line) or len(line) > LONGEST_NAME:
            raise ValueError(
                f"{path}, line {number}, holds more than a name. Put one name on each line, "
                "or head the column of names with Name"
            )
        if name := _tidy(",".join(next(csv.reader([line]))) if line.startswith('"') else line):
            students.append(Student(name))
    return students


def _read(path: Path) -> list[Student]:
    with path.open("rb") as file:
        if file.read(4) in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"%PDF"):
            raise ValueError(f"{path} is a workbook or a document: save it as CSV or plain text")
    table = read_table(path, lambda headings: is_export(headings) or _has_names(headings))
    if table is None:
        return _from_list(path)
    headings = set(map(plain, table.header))
    points = [row for row in table.rows if "points possible" in map(plain, row)]
    # A table of one's own may be headed Student and ID too, with ids that Canvas would not give.
    if is_export(headings) and (points or "identifier" in headings):
        return [Student(_tidy(p.name), (p.id, *p.other_ids)) for p in read_export(path).people]
    return [each for each in _from_table(table, path) if plain(each.name) != "points possible"]


def letters(name: str) -> str:
    """What is left of a name in a file's: Canvas drops its spaces and capitals."""
    text = unicodedata.normalize("NFKC", name).casefold()
    return "".join(c for c in text if unicodedata.category(c)[0] in "LMN")


def spellings(name: str) -> set[str]:
    """The `letters` of a name, either way round."""
    bare = re.sub(r" \(\S+\)$", "", name)  # without the id that tells namesakes apart
    family, _, given = bare.partition(",")
    return {letters(name), letters(bare), letters(given + family)} - {""}


def read_roster(path: Path, known: Sequence[Student] = ()) -> list[Student]:
    """Students who share a name get their ids after it. Those already `known` keep their names."""
    listed = _read(path)
    if not 1 <= len(listed) <= MOST_STUDENTS:
        raise ValueError(f"{path} must list 1 to {MOST_STUDENTS:,} students, not {len(listed):,}")
    # An export has a row for each section that a student is in.
    listed = [each for k, each in enumerate(listed) if not each.ids or each not in listed[:k]]
    same = _recognised(listed, known, path)
    times = Counter(each.name for each in [*listed, *known])
    students = []
    for k, each in enumerate(listed):
        if old := same.get(k):
            each = Student(old.name, tuple(dict.fromkeys(old.ids + each.ids)))
        elif each.ids and times[each.name] > 1:
            each = Student(f"{each.name} ({each.ids[0]})", each.ids)
        students.append(each)
    for name, count in Counter(each.name for each in students).items():
        if count > 1:
            raise ValueError(
                f"{path} lists {name!r} {count} times: add something to tell them apart"
            )
        if len(name) > LONGEST_NAME:
            raise ValueError(f"{path} has a name of over {LONGEST_NAME} characters: {name[:40]!r}")
    return students


def _recognised(listed: list[Student], known: Sequence[Student], path: Path) -> dict[int, Student]:
    """Which of the `known` each row is, by the surest sign first. A name fixes the numbers."""
    names = {each: spellings(each.name) for each in [*listed, *known]}
    ids = {each: set(each.ids) for each in names}
    # Ids settle nothing if they are of another kind than before, or if they only count the rows.
    sharing = [(a, b) for a in listed for b in known if ids[a] & ids[b]]
    on_roster = {spelling for each in listed for spelling in names[each]}
    ids_agree = any(names[a] & names[b] for a, b in sharing) and not any(
        names[b] & on_roster for a, b in sharing if not names[a] & names[b]
    )

    def may_be(a: Student, b: Student) -> bool:
        return bool(names[a] & names[b]) and not (ids_agree and a.ids and b.ids)

    signs: list[Callable[[Student, Student], object]] = [
        lambda a, b: ids[a] & ids[b] and names[a] & names[b],
        lambda a, b: a.name == b.name and not a.ids,
        may_be,
        lambda a, b: ids_agree and ids[a] & ids[b],
    ]
    found: dict[int, Student] = {}
    for sign in signs:
        rows, free = set(range(len(listed))) - found.keys(), set(known) - set(found.values())
        pairs = [(k, old) for k in sorted(rows) for old in free if sign(listed[k], old)]
        times = Counter(each for pair in pairs for each in pair)
        for k, old in pairs:
            if times[k] > 1 or times[old] > 1:
                raise ValueError(
                    f"nothing in {path} says which {listed[k].name!r} is the one in the key. List "
                    "the class as you did before, with something to tell a newcomer apart"
                )
            found[k] = old
    return found
