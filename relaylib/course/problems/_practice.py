"""Problems to practise in a notebook. Where it is not running, one version shows in their place."""

import base64
import html
import itertools
import re
from collections.abc import Iterator
from typing import Any

import ipywidgets as widgets
from IPython.display import display

from .. import _cells
from .._still import DEAD, OUTPUT, WIDGET
from ._bank import ids, level, version
from ._model import Choose, Part, Problem
from ._typed import judge

_WORKING = f".relaylib-practice:not({DEAD})"
_LIVE = f"{OUTPUT}:has({_WORKING})"
_NOTICE = f"{OUTPUT}:has(.relaylib-unchecked)"
_HIDDEN = (
    f"{_LIVE} ~ {OUTPUT}",
    f"{_NOTICE}:has(+ {OUTPUT} {_WORKING})",
    f"{_NOTICE} + {OUTPUT}:not(:has({_WORKING}))",
)
UNCHECKED = "To have your answers checked, or to get new numbers, run this cell."
# The style sheet says those words only where JupyterLab tries the widget, and so hides its text.
NOTICE = (
    f"<style>{', '.join(_HIDDEN)} {{display: none}} "
    f".relaylib-unchecked::before {{content: '{UNCHECKED}'}}</style>"
    '<div class="relaylib-unchecked"></div>'
)


def _html(text: str) -> str:
    paragraphs = (html.escape(each, quote=False) for each in text.split("\n\n"))
    return "".join(f'<p style="line-height: 1.5; margin: 0.4em 0">{p}</p>' for p in paragraphs)


def _markdown(text: str) -> str:
    pieces = re.split(r"(\$[^$]+\$)", text)
    pieces[::2] = [
        re.sub(r"[\\*_`<>\[\]|#&~]", lambda c: f"&#{ord(c[0])};", x) for x in pieces[::2]
    ]
    return "".join(pieces)


def _question(letter: str, part: Part | Choose) -> str:
    options = enumerate(part.options) if isinstance(part, Choose) else ()
    return f"({letter}) {part.question}" + "".join(f"\n\n{chr(65 + k)}. {x}" for k, x in options)


def _still_of(number: int, problem: Problem) -> Iterator[dict[str, Any]]:
    rows = ["| " + " | ".join(map(_markdown, row)) + " |" for row in problem.table]
    rows[1:1] = ["|" + " --- |" * len(problem.table[0])] if rows else []
    yield {"text/markdown": "\n".join([f"**{number}.** {_markdown(problem.statement)}\n", *rows])}
    if problem.picture:
        png = base64.b64encode(problem.picture.png()).decode()
        yield {"image/png": png, "text/plain": problem.picture.words}
    parts = problem.parts.items()
    lines = [_markdown(_question(letter, part)) for letter, part in parts]
    working = [_markdown(f"({letter}) {part.working}") for letter, part in parts]
    lines += ["<details><summary>Working</summary>", *working, "</details>"]
    yield {"text/markdown": "\n\n".join(lines)}


class _Sheet(widgets.VBox):
    """One problem, which keeps what has been typed while the reader looks at others."""

    children: list[widgets.Widget]

    def __init__(self, name: str) -> None:
        super().__init__()
        self.name, self.seeds = name, itertools.count(1)
        self.lay_out(version(name))

    def lay_out(self, problem: Problem) -> None:
        for old in self.children:
            _cells.close(old)
        self.problem, self.boxes, self.replies = problem, {}, {}
        cells = ("".join(f"<td>{_html(cell)}</td>" for cell in row) for row in problem.table)
        table = "".join(f"<tr>{row}</tr>" for row in cells)
        shown = [
            widgets.HTMLMath(f'{_html(problem.statement)}<table cellpadding="6">{table}</table>')
        ]
        if picture := problem.picture:
            source = f"data:image/png;base64,{base64.b64encode(picture.png()).decode()}"
            words = html.escape(picture.words)
            shown.append(
                widgets.HTML(f'<img src="{source}" alt="{words}" style="max-width: 100%">')
            )
        for letter, part in problem.parts.items():
            unit = "(a letter)" if isinstance(part, Choose) else part.unit
            box = widgets.Text(continuous_update=False, layout={"flex": "0 0 12em"})
            label = widgets.Label(unit, layout={"flex": "0 0 5em"})
            box.observe(self.check, "value")
            self.boxes[letter], self.replies[letter] = box, widgets.HTMLMath()
            shown.append(widgets.HTMLMath(_html(_question(letter, part))))
            shown.append(widgets.HBox([box, label, self.replies[letter]]))
        self.working = widgets.HTMLMath()
        actions = {"Check": self.check, "Show the working": self.reveal, "New numbers": self.renew}
        buttons = [widgets.Button(description=words) for words in actions]
        for button, action in zip(buttons, actions.values(), strict=True):
            button.on_click(action)
        self.children = [*shown, widgets.HBox(buttons), self.working]

    def check(self, _: object = None) -> None:
        for letter, part in self.problem.parts.items():
            right, words = judge(part, text := self.boxes[letter].value)
            self.replies[letter].value = _html(f"{'✓' if right else '✗'} {words}") * bool(
                text.strip()
            )

    def reveal(self, _: object = None) -> None:
        parts = self.problem.parts.items()
        self.working.value = "".join(_html(f"({letter}) {part.working}") for letter, part in parts)

    def renew(self, _: object = None) -> None:
        self.lay_out(version(self.name, f"practice {next(self.seeds)}"))


def practice(chapter: str | int) -> None:
    """Show the problems of a `chapter`, named as for `ids`, with a box for each answer."""
    names, sheets = ids(chapter), {}
    titles = [(f"Problem {k} of {len(names)} ({level(x)})", x) for k, x in enumerate(names, 1)]
    menu = widgets.Dropdown(options=titles)
    box = widgets.VBox([menu], layout={"max_width": "900px"})
    box.add_class("relaylib-practice")

    def turn_to(_: object = None) -> None:
        if menu.value not in sheets:
            sheets[menu.value] = _Sheet(menu.value)
            box.children += (sheets[menu.value],)
        for name, sheet in sheets.items():
            sheet.layout.display = None if name == menu.value else "none"

    menu.observe(turn_to, "value")
    turn_to()
    _cells.keep(box, f"problems {chapter}")
    view = {WIDGET: box._repr_mimebundle_()[WIDGET], "text/markdown": UNCHECKED}
    stills = (each for k, name in enumerate(names, 1) for each in _still_of(k, version(name)))
    display({"text/html": NOTICE}, view, *stills, raw=True)
