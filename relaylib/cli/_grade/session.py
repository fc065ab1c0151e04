"""One run of ``relaylib grade``, from the download to the files that go back."""

import argparse
import sys
from collections.abc import Generator
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing
from pathlib import Path

from ..._text import printable
from .._notebooks import find_course
from . import download, feedback_zip, running, upload
from .files import Outputs
from .gradebook import Gradebook
from .labs import released_labs
from .platforms import CANVAS, MOODLE
from .problem_sets import ProblemSet
from .process import Fault, Runner
from .recording import Recorder
from .results import Result
from .submissions import Submission, labs_to_grade, sort_out, submission
from .summary import hardest


def _say(*lines: str) -> None:
    print(*map(printable, lines), sep="\n", flush=True)


def _labs_in(bundles: list[download.Bundle], args: argparse.Namespace) -> list[Submission]:
    labs = released_labs(find_course(), args.labs)
    handed = [sort_out(bundle, labs) for bundle in bundles]
    chosen = labs_to_grade(handed, labs, args.lab, just_one=bool(args.gradebook))
    for lab in chosen:
        if args.core and all(task.further for task in lab.tasks):
            raise ValueError(f"{lab.name} has no core: leave out --core, or choose labs with --lab")
    return [submission(each, lab) for each in handed for lab in chosen]


def _collect(
    args: argparse.Namespace, outputs: Outputs, problems: ProblemSet | None
) -> list[Submission]:
    source: Path = args.folder.absolute()
    if source.resolve() in outputs.grades.resolve().parents[1:]:
        raise ValueError(f"{outputs.grades} is inside a student's folder: choose another --out")
    ours = [outputs.grades, outputs.feedback, outputs.upload, outputs.zip, args.gradebook]
    with download.opened(source, filter(None, ours), by_file=bool(problems)) as (bundles, loose):
        found = problems.submissions(bundles) if problems else _labs_in(bundles, args)
    if not found:
        raise ValueError(
            f"{source} holds no labs: give it a download from Canvas or Moodle, "
            "or a folder for each student. For a set of problems, give --key"
        )
    if loose:
        _say(f"In no student's folder, so not graded: {', '.join(loose)}")
    return found


def _check_name(submissions: list[Submission], recorder: Recorder, problems: ProblemSet) -> None:
    """A set must have one name in the grades file, and have it alone."""
    outputs = recorder.outputs
    if any(problems.is_another_set(recorder.recall(each)) for each in submissions):
        raise ValueError(
            f"{outputs.grades} has marks for another set called {problems.lab.name}: "
            "rename the key's folder, or choose another --out"
        )
    for name in sorted({row["lab"] for row in recorder.grades().rows} - {"", problems.lab.name}):
        kept = (outputs.recall(each.student.label, name) for each in submissions)
        same = [problems.made(result) for result in kept if result and result.key]
        if same and all(same):  # new rows would hide the marks given by hand in the old ones
            raise ValueError(
                f"{outputs.grades} has these same papers as {name}: "
                "give the key's folder that name, or choose another --out"
            )


def _marked(
    submissions: list[Submission], recorder: Recorder, problems: ProblemSet, book: Gradebook | None
) -> Generator[tuple[Submission, Result | str, bool], None, None]:
    """As `_outcomes`, for a set of problems."""
    _check_name(submissions, recorder, problems)
    for each in submissions:
        people = book.find(each.student.id, each.student.label) if book else []
        other_ids = [other for person in people for other in person.other_ids]
        yield each, problems.mark(each, other_ids), False


def _outcomes(
    submissions: list[Submission], recorder: Recorder, args: argparse.Namespace
) -> Generator[tuple[Submission, Result | str, bool], None, None]:
    """Each with its result or the grader's fault, and whether an earlier run had found that."""
    runner = Runner(args.timeout, args.memory)

    def outcome(each: Submission) -> tuple[Submission, Result | str, bool]:
        seed = args.seed.replace("{student}", each.student.name)
        options = running.Options(seed, args.partial, args.core, runner)
        try:
            earlier = None if args.again or each.fault else recorder.recall(each)
            if earlier and earlier.key == running.key(each, options):
                return each, earlier, True
            return each, running.grade(each, options), False
        except Fault as fault:
            return each, str(fault), False
        except Exception as error:  # whatever befalls one submission, the others are still graded
            return each, f"{type(error).__name__}: {error}", False

    pool = ThreadPoolExecutor(args.jobs)
    try:
        for job in as_completed([pool.submit(outcome, each) for each in submissions]):
            yield job.result()
    finally:
        runner.cancelled.set()
        pool.shutdown(cancel_futures=True)
        runner.close()


def _is_late(each: Submission, book: Gradebook | None) -> bool | None:
    """Canvas says so in a file's name, and Moodle in its worksheet. None if nothing says."""
    if each.upload and each.student.platform == CANVAS:
        return each.upload.late
    if book and book.platform == MOODLE:
        return any(person.late for person in book.find(each.student.id, each.student.label))
    return None


def _send_back(recorder: Recorder, book: Gradebook | None) -> None:
    outputs, submissions = recorder.outputs, recorder.submissions
    if book:
        filled, remarks = upload.fill(book, recorder.grades(), submissions)
        outputs.write(outputs.upload, book.to_bytes())
        _say(f"To import into {book.platform}: {outputs.upload}")
        _say(f"  Marks in {book.heading!r}: {filled}", *(f"  {line}" for line in remarks))
    pages, left_out = [], []
    for each in submissions:
        if each.upload and each.student.platform:
            row = recorder.grades().find(each.student, each.lab.name)
            if row and row["score"] and feedback_zip.can_return(each.upload):
                pages.append((each.upload, outputs.page(each.student.label, each.lab.name)))
            else:
                left_out.append(each.student.label)
    if pages or left_out:
        outputs.write(outputs.zip, feedback_zip.build(pages))
        _say(f"To upload as feedback: {outputs.zip}")
    if left_out:
        _say(f"  Left out, having no score or no notebook: {'; '.join(dict.fromkeys(left_out))}")


def grade(args: argparse.Namespace) -> int:
    outputs = Outputs(args.out.absolute())
    book = Gradebook(args.gradebook, args.column) if args.gradebook else None
    problems = ProblemSet(args.key) if args.key else None
    submissions = _collect(args, outputs, problems)
    platforms = {each.student.platform for each in submissions} - {""}
    if book and (others := platforms - {book.platform}):
        raise ValueError(
            f"{args.folder} is from {others.pop()}, but the gradebook is {book.platform}'s"
        )
    recorder = Recorder(outputs, submissions, args.late_penalty)
    outputs.claim([outputs.upload] * bool(book) + [outputs.zip] * bool(platforms))
    outputs.check_writable()
    if args.late_penalty and MOODLE in platforms and not book:
        _say("Moodle says who was late only in its grading worksheet: give that to --gradebook.")

    faults = 0
    outcomes = (
        _marked(submissions, recorder, problems, book)
        if problems
        else _outcomes(submissions, recorder, args)
    )
    with closing(outcomes):
        for count, (each, outcome, earlier) in enumerate(outcomes, 1):
            line = recorder.record(each, outcome, _is_late(each, book))
            _say(f"[{count}/{len(submissions)}] {line}{' (checked earlier)' * earlier}")
            faults += isinstance(outcome, str)

    summaries = recorder.finish()
    if lines := hardest(summaries):
        _say("", "Hardest exercises, with their commonest mistakes:", *(f"  {x}" for x in lines))
    _say("", f"Grades are in {outputs.grades}, and each student's page is under {outputs.feedback}")
    _say(f"The class's page is {outputs.class_page}")
    if any(summary.like_the_solution() or summary.like_one_another() for summary in summaries):
        _say("  It lists answers that match the public solution or one another, for you to read.")
    _send_back(recorder, book)
    if faults:
        print(
            f"relaylib: the grader failed on {faults} of {len(submissions)}, and their statuses "
            "say how. Run it again to try just those",
            file=sys.stderr,
        )
    return 1 if faults else 0
