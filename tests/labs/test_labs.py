"""What every lab must do. A new lab gets these tests by existing."""

import copy
import importlib
import os

import numpy as np
import pytest
from nbclient import NotebookClient

from relaylib.course.checking._judging import exercises, failure, rounds
from relaylib.course.checking._running import Ration
from relaylib.labs import assess
from tests.labs import examples
from tests.labs.attempts import RIGHT, WRONG
from tools import notebooks


@pytest.fixture(scope="module", params=notebooks.numbered("solutions"), ids=lambda path: path.stem)
def path(request):
    importlib.import_module(f"tests.labs.answers.lab{request.param.name[:2]}")
    return request.param


@pytest.fixture(scope="module")
def names(path, run_notebook):
    return run_notebook(path)


@pytest.fixture(scope="module")
def solved(path, names):
    """The solution's function for each exercise."""
    code = "\n".join(c.source for c in notebooks.read(path).cells if c.cell_type == "code")
    return {exercise: names[name] for exercise, name in notebooks.CHECK_CALL.findall(code)}


def test_the_solution_passes_every_check_of_its_lab(path, solved):
    registered = {name for name in exercises if name.startswith(f"{path.name[:2]}.")}
    assert set(solved) == registered
    assert len(solved) >= 4, "a lab has at least four exercises"
    for exercise, answer in solved.items():
        verdict = assess(exercise, answer, "")
        assert verdict.passed, f"{exercise}: {verdict.message}"
        for seed in range(int(os.environ.get("RELAYLIB_TEST_SEEDS", 2))):
            shown = rounds(exercise, str(seed))[:1]  # the unseen ones are the same for every seed
            wrong = failure(exercises[exercise], answer, shown, Ration())
            assert not wrong, f"{exercise} with seed {seed}: {wrong}"


def test_a_call_that_the_text_shows_gives_what_it_says(path, names):
    assert [x for text in examples.examples(path) for x in examples.wrong_claims(text, names)] == []


def test_examples_are_found_and_a_wrong_one_is_caught():
    texts = [text for path in notebooks.numbered("solutions") for text in examples.examples(path)]
    assert sum(len(examples.CLAIM.findall(text)) for text in texts) >= 50
    text = "*Example.* With `x = 2`, `pow(x, 3)` is 8, and `divmod(7, x)` gives `(3, 2)`."
    assert list(examples.wrong_claims(text, {})) == [("`divmod(7, x)` gives `(3, 2)`", (3, 1))]


def test_other_correct_methods_pass(solved):
    for exercise in solved:
        verdicts = [assess(exercise, answer) for name, answer in RIGHT if name == exercise]
        assert verdicts, f"{exercise} needs a second correct answer"
        assert [f"{exercise}: {v.message}" for v in verdicts if not v.passed] == []


def test_each_anticipated_mistake_gets_its_hint(solved):
    for exercise in solved:
        task = exercises[exercise]
        attempts = [(answer, mistake) for name, answer, mistake in WRONG if name == exercise]
        for answer, mistake in attempts:
            verdict = assess(exercise, answer)
            context = f"{exercise}, {answer.__name__}: {verdict.message}"
            assert (verdict.passed, verdict.mistake) == (False, mistake), context
            assert mistake in (None, "library") or task.hints[mistake] in verdict.message
        untried = {*task.hints, *["library"] * bool(task.without)} - {m for _, m in attempts}
        assert len(task.hints) >= 2 and not untried, f"{exercise} needs answers for {untried}"


def test_no_constant_or_memorised_result_passes(solved):
    for exercise, answer in solved.items():
        table = {}

        def recording(*args, answer=answer, table=table, **kwargs):
            case = repr((args, kwargs))
            table[case] = answer(*args, **kwargs)
            return copy.deepcopy(table[case])

        def looked_up(*args, table=table, **kwargs):
            return copy.deepcopy(table[repr((args, kwargs))])

        failure(exercises[exercise], recording, rounds(exercise, "")[:1], Ration())
        if exercises[exercise].unseen_rounds:
            assert not assess(exercise, looked_up).passed, f"{exercise} must draw its cases"
        results = list(table.values())
        for constant in [0, 1.0, True, "", np.nan, np.zeros(3), {}, *results[:10], results[-1]]:
            verdict = assess(exercise, lambda *_, constant=constant, **__: constant)
            assert not verdict.passed, f"{exercise} accepts the constant {constant}"


def test_the_blank_lab_runs_without_a_traceback(path, solved, tmp_path):
    lab = notebooks.read(notebooks.ROOT / "labs" / path.name)
    NotebookClient(lab, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in lab.cells for output in cell.get("outputs", [])]
    assert [output for output in outputs if output.get("name") == "stderr"] == []
    printed = "".join(output.get("text", "") for output in outputs)
    assert all(f"{exercise}: Not attempted yet." in printed for exercise in solved)
    assert f"0 of {len(solved)} exercises passed" in printed


def test_lab_23_has_its_example_line_when_the_further_exercises_are_skipped():
    lab = next(path for path in notebooks.numbered("labs") if path.name.startswith("23_"))
    first, *rest = (c.source for c in notebooks.read(lab).cells if c.cell_type == "code")
    names = {}
    exec(first, names)
    exec(next(code for code in rest if code.startswith("line_example = {")), names)
    assert names["line_example"]["replays"].shape[:2] == (2, 2)
