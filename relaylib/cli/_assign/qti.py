"""QTI 1.2 as Canvas writes it: one quiz, with a group of versions for each number that is asked.

A Canvas question takes one number, and groups are drawn independently. So each question stands
alone, with the statement and the earlier parts, whose words may give what it needs.
"""

import hashlib
import io
import math
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from ...course.problems import Choose, Problem
from .blanks import Blank, blanks
from .key import written
from .papers import Paper
from .progress import counted
from .wording import html_line, html_paragraphs, html_statement, lettered, quantity
from .xml_files import render

FINEST_TOLERANCE = 0.001  # Canvas keeps four decimal places of what is typed


@dataclass(frozen=True)
class _Item:
    text: str
    working: str
    ranges: list[tuple[str, str, str]] = field(default_factory=list)  # the least, exact and most
    slips: str = ""
    options: list[tuple[str, str, str]] = field(default_factory=list)  # letter, words and hint
    right: str = ""


def _numerical(blank: Blank, text: str, working: str) -> _Item:
    power = max(0, 3 * math.ceil(math.log10(FINEST_TOLERANCE / blank.tolerance) / 3))
    scale, unit = 10**power, "degrees" if blank.unit == "°" else blank.unit
    what = {"Answer": "the answer", "Size": "only its size", "Angle": "only its angle"}[blank.label]
    ask = f"Give {what}{f' in {unit}' * bool(unit)}{f', multiplied by {scale:,}' * bool(power)}."
    room = scale * blank.tolerance
    ranges = [
        (written(exact - room, room), written(exact, room), written(exact + room, room))
        for exact in (scale * each for each in blank.forms(blank.answer))
    ]
    # Canvas imports every numerical answer as a right one, so the slips cannot be among them.
    slips = "".join(
        html_paragraphs(f"If you found {quantity(wrong, blank.unit, 3)}: {hint}")
        for hint, wrong, _ in blank.slips
    )
    return _Item(f"{text}<p><strong>{html_line(ask)}</strong></p>", working, ranges, slips)


def _choice(part: Choose, text: str, working: str) -> _Item:
    hints = {option: html_line(hint) for hint, option in part.slips.items()}
    options = [(letter, html_line(each), hints.get(each, "")) for letter, each in lettered(part)]
    return _Item(text, working, options=options, right=part.answer)


def _items(problem: Problem, picture_address: str) -> Iterator[tuple[str, _Item]]:
    statement, earlier, working = html_statement(problem, picture_address), "", ""
    for letter, part in problem.parts.items():
        question = html_paragraphs(f"({letter}) {part.question}")
        text = statement + question
        if earlier:
            lead = "<p>These steps lead up to the question. Their numbers may be new.</p>"
            text = f"{statement}{lead}<blockquote>{earlier}</blockquote>{question}"
        earlier += question
        working += html_paragraphs(f"({letter}) {part.working}")
        if isinstance(part, Choose):
            yield f"({letter})", _choice(part, text, working)
        for blank in blanks(part):
            label = "" if blank.label == "Answer" else f" {blank.label.lower()}"
            yield f"({letter}){label}", _numerical(blank, text, working)


def write(papers: list[Paper], title: str) -> bytes:
    groups: dict[str, list[_Item]] = defaultdict(list)
    pictures: dict[str, bytes] = {}
    for name in papers[0].problems:
        for problem in (paper.problems[name] for paper in counted(papers, f"{name}: version")):
            png = problem.picture.png() if problem.picture else b""
            path = f"images/{hashlib.sha256(png).hexdigest()[:16]}.png"
            pictures |= {path: png} if png else {}
            for label, item in _items(problem, f"%24IMS-CC-FILEBASE%24/{path}"):
                groups[f"{name} {label}"].append(item)
    # Canvas takes a second import with the same identifiers for an update of the first.
    quiz = "relaylib_" + hashlib.sha256(repr([title, groups]).encode()).hexdigest()[:16]
    files = {
        "imsmanifest.xml": render("qti_manifest.xml", quiz=quiz, pictures=pictures),
        f"{quiz}/{quiz}.xml": render("qti_quiz.xml", quiz=quiz, title=title, groups=groups),
        f"{quiz}/assessment_meta.xml": render(
            "qti_settings.xml", quiz=quiz, title=title, points=len(groups)
        ),
    }
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for path, contents in (files | pictures).items():
            member = zipfile.ZipInfo(path)
            member.external_attr = 0o644 << 16
            archive.writestr(member, contents, zipfile.ZIP_DEFLATED)
    return data.getvalue()
