"""The arguments of ``relaylib assign``, and one run of it."""

import argparse
from pathlib import Path
from typing import Any

from ..._text import printable
from .._extras import require
from . import choosing, key, moodle, notebooks, qti
from .folder import Folder
from .papers import Paper, deal, file_names
from .progress import counted
from .roster import Student, numbered, read_roster


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.description = "Make homework, an exam or a quiz, with each student's own numbers."
    add = parser.add_argument_group("problems").add_argument
    lists: dict[str, Any] = {
        "nargs": "+",
        "action": "extend",
        "default": [],
    }  # spaces may part them
    add("--chapters", **lists, metavar="LIST", help="such as 6,14-16,22b")
    add("--problems", **lists, metavar="IDS", help="these as well, such as 14.knee,14.tap")
    add("--own", type=Path, action="append", default=[], metavar="FILE.py", help="your problems")
    add("--count", type=int, metavar="N", help="how many in all (every one)")

    add = parser.add_mutually_exclusive_group(required=True).add_argument
    add("--roster", type=Path, metavar="FILE", help="a platform's export, or a name on each line")
    add("--versions", type=int, metavar="N", help="numbered versions instead of names")
    add("--handout", action="store_true", help="one PDF for all, and one with the answers")

    add = parser.add_argument
    add("--seed", metavar="TEXT", help="fixes the numbers; keep it from the students")
    add("--format", choices=["notebook", "pdf", "moodle", "qti"])
    add("--out", type=Path, required=True, metavar="DIR", help="a folder for this set alone")
    add("--title", default="Problems", help="at the head of each paper (Problems)")
    add("--paper", choices=["a4", "letter"], default="a4", help="the size of a PDF's pages (a4)")


def _students(args: argparse.Namespace, known: list[Student]) -> list[Student]:
    if args.handout:
        if args.format not in (None, "pdf"):
            raise ValueError(f"a handout is a PDF: for --format {args.format}, use --versions 1")
        return [Student("handout")]
    if not args.format:
        raise ValueError("--format is missing: give notebook, pdf, moodle or qti")
    if not (args.seed or "").strip():
        raise ValueError("--seed is missing: give a few words that your students will not guess")
    return read_roster(args.roster, known) if args.roster else numbered(args.versions)


def _with_leavers(listed: list[Student], known: list[Student]) -> list[Student]:
    """Everyone keeps their place, and so the name of their file. Newcomers go last."""
    by_name = {each.name: each for each in listed}
    if not any(each.name in by_name for each in known):
        return listed
    return list(({each.name: each for each in known} | by_name).values())


def _files(papers: list[Paper], args: argparse.Namespace) -> tuple[dict[str, bytes], str]:
    """The files of the chosen format, by their paths in the folder, and what to do with them."""
    title, out = " ".join(args.title.split()), args.out
    named = counted(list(zip(file_names(papers), papers, strict=True)), "Paper")
    if args.format == "notebook":
        files = {f"notebooks/{n}.ipynb": notebooks.write(p, title) for n, p in named}
        return files, f"Give each student their own file from {out / 'notebooks'}"
    if args.format == "moodle":
        files = {"moodle.xml": moodle.write(papers, title)}
        return files, f"Import {out / 'moodle.xml'} into the question bank, as Moodle XML"
    if args.format == "qti":
        files = {"canvas.zip": qti.write(papers, title)}
        return files, f"Import {out / 'canvas.zip'} into the course, as a QTI .zip file"

    require("assign")
    from .printed import Press

    press = Press(title, args.paper)
    if args.handout:
        files = {"handout.pdf": press.handout(papers[0], answers=False)}
        files["handout-answers.pdf"] = press.handout(papers[0], answers=True)
        advice = f"Print {out / 'handout.pdf'}, or {out / 'handout-answers.pdf'}"
    else:
        files = {f"papers/{name}.pdf": press.paper(paper) for name, paper in named}
        files["marking-key.pdf"] = press.marking_key(papers)
        advice = f"Print the files in {out / 'papers'}, and mark from {out / 'marking-key.pdf'}"
    if lacking := " ".join(sorted(press.fonts.lacking)):
        advice += (
            f"\nNo font on this computer has {lacking}, so the pages give their Unicode numbers. "
            "Install one that does, such as Noto Sans for that script, and run this again."
        )
    return files, advice


def run(args: argparse.Namespace) -> int:
    known, seed = key.students(args.out), args.seed or ""
    listed = _students(args, known)
    students = _with_leavers(listed, known)
    chapters, named = " ".join(args.chapters), " ".join(args.problems)
    chosen = choosing.choose(chapters, named, args.own, args.count, seed)
    papers = [deal(each, chosen, seed if args.handout else each.seed(seed)) for each in students]
    keys, edits = key.write(papers, args.out), key.edited(papers, args.out)
    files, advice = _files(papers, args)
    Folder(args.out).write(files, keys)

    lines = [f"Problems: {', '.join(chosen)}"]
    if args.roster:
        lines += [f"Students: {len(listed)}, from {listed[0].name} to {listed[-1].name}"]
    before, now = ({each.name for each in group} for group in (known, listed))
    if gone := sorted(before - now):
        lines += [f"No longer listed, but kept: {'; '.join(gone)}"]
    if known and (new := [each.name for each in listed if each.name not in before]):
        lines += [f"Added to the key: {'; '.join(new)}"]
        if edits:
            lines += [f"You have edited {', '.join(edits)}: do the same in the new rows"]
    lines += [*advice.splitlines(), f"Keep {args.out / key.KEY} to yourself: it has the answers"]
    print(*map(printable, lines), sep="\n")
    return 0
