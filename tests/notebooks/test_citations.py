"""Equations are numbered in order, and what is cited by number exists."""

import re

import pytest

from tools import notebooks
from tools.notebooks import ROOT

CITED = re.compile(r"[Ee]quations? ((?:\(\d+[a-z]?\)(?:,? and |,? or | to |, )?)+)")


def text_of(path):
    if path.suffix == ".py":
        return path.read_text(encoding="utf-8")
    return " ".join(" ".join(cell.source for cell in notebooks.read(path).cells).split())


def tags(path):
    return re.findall(r"\\tag\{(\w+)\}", text_of(path))


@pytest.mark.parametrize("path", notebooks.numbered("chapters"), ids=lambda path: path.stem)
def test_equation_numbers_ascend_with_no_gap_or_repeat(path):
    number, letter = 0, ""
    for tag in tags(path):
        inserted = f"{number}{chr(ord(letter) + 1) if letter else 'a'}"
        assert tag in (str(number + 1), inserted), f"({tag}) follows ({number}{letter})"
        number, letter = (number, tag[-1]) if tag == inserted else (number + 1, "")


@pytest.mark.parametrize("number", sorted({p.name[:2] for p in notebooks.numbered("chapters")}))
def test_a_cited_equation_exists(number):
    """In the chapter itself, its lab, its hints and its problems, unless another is named."""
    sittings = sorted(ROOT.glob(f"chapters/{number}*.ipynb"))
    others = [*ROOT.glob(f"solutions/{number}_*"), *ROOT.glob(f"relaylib_exercises/*/*{number}.py")]
    for path in sittings + others:
        text = text_of(path)
        for found in CITED.finditer(text):
            named = re.search(r"[Cc]hapter (\d\db?)'s $", text[: found.start()][-20:])
            named = named or re.match(r" (?:of|in) chapter (\d\db?)", text[found.end() :])
            own = [path] if path in sittings else sittings
            chapters = ROOT.glob(f"chapters/{named[1]}_*.ipynb") if named else own
            known = {tag for chapter in chapters for tag in tags(chapter)}
            assert set(re.findall(r"\((\w+)\)", found[1])) <= known, f"{path.name}: {found[0]}"
