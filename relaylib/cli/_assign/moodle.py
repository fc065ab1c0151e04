"""Moodle XML: a category for each problem, with an embedded-answers question for each version."""

import base64
import html

from ...course.problems import Choose, Part, Problem
from .blanks import Blank, blanks
from .key import written
from .papers import Paper
from .progress import counted
from .wording import html_line, html_paragraphs, html_statement, lettered
from .xml_files import render

_SYNTAX = str.maketrans({"{": "&#123;", "}": "&#125;", "~": "&#126;"})


def _feedback(hint: str) -> str:
    """Moodle decodes a field's entities once, and then shows the result as HTML."""
    return "#" + html.escape(html_line(hint), quote=False).translate(_SYNTAX)


def _numerical(blank: Blank) -> str:
    def ranges(value: float, tolerance: float) -> list[str]:
        return [f"{written(each, blank.tolerance)}:{tolerance:.6g}" for each in blank.forms(value)]

    # Moodle takes the first range that fits, so the right ones lead.
    answers = [f"={each}" for each in ranges(blank.answer, blank.tolerance)]
    for hint, wrong, tolerance in blank.slips:
        answers += [f"%0%{each}{_feedback(hint)}" for each in ranges(wrong, tolerance)]
    return f"<p>{blank.label}: {{1:NUMERICAL:{'~'.join(answers)}}} {html_line(blank.unit)}</p>"


def _choice(part: Choose) -> str:
    hints = {option: _feedback(hint) for hint, option in part.slips.items()}
    answers = [
        f"{'=' if letter == part.answer else ''}{letter}{hints.get(option, '')}"
        for letter, option in lettered(part)
    ]
    return f"<p>Answer: {{1:MULTICHOICE:{'~'.join(answers)}}}</p>"


def _part(letter: str, part: Part | Choose) -> str:
    words = html_paragraphs(f"({letter}) {part.question}")
    words += "".join(html_paragraphs(f"{each}. {option}") for each, option in lettered(part))
    fields = _choice(part) if isinstance(part, Choose) else "".join(map(_numerical, blanks(part)))
    return words.translate(_SYNTAX) + fields


def _question(problem: Problem) -> dict[str, str]:
    parts = problem.parts.items()
    statement = html_statement(problem, "@@PLUGINFILE@@/figure.png").translate(_SYNTAX)
    return {
        "text": statement + "".join(_part(letter, part) for letter, part in parts),
        "working": "".join(html_paragraphs(f"({letter}) {part.working}") for letter, part in parts),
        "png": base64.b64encode(problem.picture.png()).decode() if problem.picture else "",
    }


def write(papers: list[Paper], title: str) -> bytes:
    versions = {
        name: [_question(paper.problems[name]) for paper in counted(papers, f"{name}: version")]
        for name in papers[0].problems
    }
    # One slash would begin a subcategory. The stamp keeps two sets of one title apart.
    category = f"{title.replace('/', '//')} ({papers[0].stamp})"
    return render("moodle.xml", category=category, versions=versions)
