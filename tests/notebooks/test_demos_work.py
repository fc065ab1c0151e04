"""nbval never moves a slider, so this does."""

import random

import pytest

from relaylib.course.demos import Demo
from tools import notebooks


def frame(name, demo, /, **values):
    demo.set(**{key: control.value for key, control in demo.controls.items()} | values)
    if demo.error:
        raise AssertionError(f"{name} fails at {values}") from demo.error
    return demo.picture


@pytest.mark.parametrize("path", notebooks.numbered("chapters"), ids=lambda path: path.stem)
def test_every_control_works_at_both_ends_and_changes_the_picture(path, run_notebook):
    demos = {name: made for name, made in run_notebook(path).items() if isinstance(made, Demo)}
    outputs = [output for cell in notebooks.read(path).cells for output in cell.get("outputs", [])]
    saved = sum({notebooks.WIDGET, "image/png"} <= set(each.get("data", {})) for each in outputs)
    viewers = sum("A viewer of" in each.get("data", {}).get("text/plain", "") for each in outputs)
    assert len(demos) == saved - viewers, "each demo needs a name of its own"
    assert len(demos) >= 2, "a chapter has at least two demos"

    rng = random.Random(0)
    for name, demo in demos.items():
        assert demo.controls, f"{name} has no controls"
        for key, control in demo.controls.items():
            values = dict.fromkeys([control.value, *control._extremes])
            pictures = {frame(name, demo, **{key: value}) for value in values}
            assert len(pictures) == len(values), f"{name}: two settings of {key} look the same"
        corners = [
            {key: pick(control._extremes) for key, control in demo.controls.items()}
            for pick in [lambda ends: ends[0], lambda ends: ends[-1], *[rng.choice] * 4]
        ]
        for corner in corners:
            frame(name, demo, **corner)
