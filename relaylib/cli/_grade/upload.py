"""Carrying the marks from the grades file into a gradebook, and naming all who need a look."""

from collections import defaultdict

from .gradebook import Gradebook
from .grades import RESCALED, Grades, Row
from .submissions import Submission
from .tables import number


def fill(book: Gradebook, grades: Grades, submissions: list[Submission]) -> tuple[int, list[str]]:
    """Returns how many marks went in, and lines for the instructor. Several labs are added up."""
    labs = {each.lab.name for each in submissions}
    students = {each.student for each in submissions}
    rows_of: dict[str, list[Row]] = defaultdict(list)
    for row in grades.rows:
        if row["lab"] in labs and (people := book.find(row.id, row.student)):
            rows_of[people[0].id].append(row)

    named: dict[str, list[str]] = defaultdict(list)
    for student in sorted(students, key=lambda student: student.label):
        if not book.find(student.id, student.label):
            named["Handed in, but not in the gradebook"].append(student.label)
    present, worked = (
        {person.id for s in group for person in book.find(s.student.id, s.student.label)}
        for group in (submissions, [each for each in submissions if each.worked])
    )

    filled = 0
    for person in book.people:
        rows, before = rows_of[person.id], book.mark_of(person)
        who = f"{person.name} ({person.id})"
        scores = [row.final for row in rows]
        most = sum(number(row["max_score"]) or 0 for row in rows)
        by_hand = person.id in present and any(row["manual_score"] for row in rows)
        if not rows:
            named["In the gradebook, but handed in nothing (left as it was)"].append(who)
        elif sorted(row["lab"] for row in rows) != sorted(labs):
            named["Has not exactly one row for each lab (left as it was)"].append(who)
        elif None in scores or not most:
            named["Not graded (left as it was)"].append(who)
        else:
            share = sum(filter(None, scores)) / most
            mark = book.scaled(person, share)
            if any(RESCALED in row["status"] for row in rows):
                named["Marked by hand out of another total"].append(f"{who}: {mark}")
            if share > 1:
                named["Given more than full marks"].append(f"{who}: {mark}")
            # Only new work or a hand mark replaces a mark, and nothing replaces "EX" for excused.
            replaceable = number(before) is not None and (person.id in worked or by_hand)
            if number(before) == number(mark):
                filled += 1
            elif before not in ("", "-") and not replaceable:
                named["Already marked (left as it was)"].append(f"{who}: {before}")
            else:
                book.fill(person, mark)
                filled += 1
                if replaceable:
                    named["Mark changed"].append(f"{who}: {before} to {mark}")
                elif person.id in present - worked and not by_hand:
                    named["No answers found, so see their status"].append(who)
    return filled, [f"{why}: {'; '.join(people)}" for why, people in named.items()]
