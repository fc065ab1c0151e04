"""The arguments of ``relaylib grade``."""

import argparse
import os
from pathlib import Path

from .._extras import require


def percent(text: str) -> float:
    return float(text.removesuffix("%"))


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.description = (
        "Grade a class's labs, which runs the students' code with your rights, "
        "or a set of problems, which runs none."
    )
    add = parser.add_argument
    add("folder", type=Path, metavar="DOWNLOAD", help="a platform's zip, or a folder of students")
    add("--out", type=Path, default=Path("grades.csv"), help="the grades to add to (grades.csv)")
    add("--lab", action="append", default=[], help="grade only this lab, such as 09; repeatable")
    add("--labs", type=Path, metavar="DIR", help="your own labs, and .py files of their checks")
    add("--key", type=Path, metavar="CSV", help="mark a set from `relaylib assign` by its key.csv")
    add("--seed", default="", help="the class's seed; {student} stands for each one's name")

    add = parser.add_argument_group("marks").add_argument
    add("--gradebook", type=Path, metavar="CSV", help="Canvas's export or Moodle's worksheet")
    add("--column", metavar="NAME", help="the Canvas assignment to fill, with or without its id")
    add("--core", action="store_true", help="leave out the exercises headed 'further'")
    add("--partial", action="store_true", help="give credit for an answer's parts that are right")
    add("--late-penalty", type=percent, default=0, metavar="PERCENT", help="of late work's score")

    add = parser.add_argument_group("running").add_argument
    add("--timeout", type=int, default=60, metavar="S", help="for a statement or a check (60)")
    add("--memory", type=int, default=2048, metavar="MIB", help="for one submission (2048)")
    add("--jobs", type=int, default=min(os.cpu_count() or 1, 8), help="labs to run at once")
    add("--again", action="store_true", help="run even the labs that have not changed")


def run(args: argparse.Namespace) -> int:
    require("grade")
    from . import session

    if min(args.timeout, args.jobs, args.memory) < 1:
        raise ValueError("--timeout, --jobs and --memory must be 1 or more")
    if not 0 <= args.late_penalty <= 100:
        raise ValueError(f"--late-penalty must be from 0 to 100, not {args.late_penalty:g}")
    if args.column is not None and not args.gradebook:
        raise ValueError("--column names a column of --gradebook, which is missing")
    if args.key and (args.lab or args.labs or args.seed or args.core):
        options = "--lab, --labs, --core and --seed"
        raise ValueError(f"--key says all that is to be marked: leave out {options}")
    return session.grade(args)
