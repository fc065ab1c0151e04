"""The student's own code: which it is, what a function rests on, and where it went wrong."""

import ast
import contextlib
import dataclasses
import dis
import functools
import inspect
import linecache
import os
import re
import textwrap
import traceback
from collections.abc import Iterator, Mapping
from pathlib import Path
from types import CodeType, FrameType, FunctionType
from typing import Any

import numpy as np

_PACKAGE = str(Path(__file__).parents[2])
_LIBRARIES = (os.path.dirname(os.__file__), _PACKAGE + os.sep, _PACKAGE + "_exercises")
_WRITES = re.compile(
    r"(\w+)(?:\[.*\] *[-+*/]?=(?!=)|\.(?:append|extend|add|update|setdefault|pop|clear)\()"
)


@functools.cache
def _in_a_library(file: str) -> bool:
    return file.startswith(_LIBRARIES) or "site-packages" in file or "dist-packages" in file


def is_own(names: Mapping[str, Any]) -> bool:
    """Whether these are the globals of a notebook or of a student's module, not a library's."""
    return not _in_a_library(str(names.get("__file__")))


def own_functions(thing: Any) -> list[FunctionType]:
    """The student's functions in a function or class, through decorators and partials."""
    if isinstance(thing, type):
        return [f for f in vars(thing).values() if inspect.isfunction(f) and is_own(f.__globals__)]
    found = [thing] if inspect.isfunction(thing) and is_own(thing.__globals__) else []
    if isinstance(thing, functools.partial):
        return own_functions(thing.func)
    inner = inspect.getattr_static(thing, "__wrapped__", None) if callable(thing) else None
    return found + (own_functions(inner) if inner else [])


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def _plain(value: Any, depth: int = 5) -> str:
    """A constant or a table of settings as text. Anything else is nothing."""
    if isinstance(value, int | float | complex | str):
        return repr(value)
    if isinstance(value, np.ndarray | np.generic):
        return str(hash(value.tobytes()))
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        value = [getattr(value, field.name, None) for field in dataclasses.fields(value)]
    if depth and isinstance(value, tuple | list | set | frozenset | dict):
        items = value.items() if isinstance(value, dict) else value
        return repr([_plain(item, depth - 1) for item in items])
    return ""


def _altered(codes: list[CodeType]) -> set[str]:
    """The names that this code writes to. A cache or a counter changes by itself, harmlessly."""
    file = codes[0].co_filename
    numbers = {number for code in codes for *_, number in code.co_lines() if number}
    text = "".join(linecache.getline(file, number) for number in sorted(numbers))
    return set(_WRITES.findall(text)) | _globals(codes, "STORE_GLOBAL")


def _globals(codes: list[CodeType], opname: str) -> set[str]:
    return {op.argval for code in codes for op in dis.get_instructions(code) if op.opname == opname}


def _carried(function: FunctionType) -> dict[str, Any]:
    """The values of its defaults, and of the variables of any function that made it."""
    code, found = function.__code__, dict(function.__kwdefaults__ or {})
    names = reversed(code.co_varnames[: code.co_argcount])
    found |= zip(names, reversed(function.__defaults__ or ()), strict=False)
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        with contextlib.suppress(ValueError):  # not yet assigned
            found[name] = cell.cell_contents
    return found


def fingerprint(answer: Any, name: str) -> dict[str, list[Any]]:
    """The answer, and each helper and constant that it uses, whatever its comments and place."""
    found: dict[str, list[Any]] = {}
    waiting, seen, altered, functions = [(name, answer)], set(), set(), set()
    while waiting:
        name, thing = waiting.pop()
        if (name, id(thing)) in seen:
            continue
        seen.add((name, id(thing)))
        found.setdefault(name, []).append(_plain(thing))
        for function in own_functions(thing):
            codes = list(_nested(function.__code__))
            found[name] += [(c.co_code, c.co_names, _plain(c.co_consts)) for c in codes]
            functions.add(name)
            altered |= _altered(codes)
            read = sorted(_globals(codes, "LOAD_GLOBAL"))
            waiting += [(key, function.__globals__.get(key)) for key in read]
            waiting += _carried(function).items()
    return {name: parts for name, parts in found.items() if name not in altered - functions}


def place(frame: FrameType, number: int) -> str:
    """A line of the student's, with its function's name if it has one."""
    code = frame.f_code
    line = linecache.getline(code.co_filename, number).strip()
    name = code.co_qualname.split(".<locals>.<")[0].rpartition(".")[2]
    where = "" if name.startswith("<") else f" of `{name}`"
    return f"this line{where}: {line}" if line else f"line {number}{where}."


def own_frames(error: BaseException) -> list[tuple[FrameType, int]]:
    """The student's frames and line numbers in a traceback, the innermost last."""
    return [at for at in traceback.walk_tb(error.__traceback__) if is_own(at[0].f_globals)]


def _is_blank(code: CodeType) -> bool:
    """Whether a function holds only its docstring and one statement, as the lab gave it."""
    try:
        function: Any = ast.parse(textwrap.dedent(inspect.getsource(code))).body[0]
        return len(function.body) - (ast.get_docstring(function) is not None) == 1
    except (OSError, SyntaxError, TypeError, AttributeError):
        return True


def explained(error: BaseException) -> tuple[str, str]:
    """An error that an answer raised, in words, and the name of the mistake."""
    frames = own_frames(error)
    where = place(*frames[-1]) if frames else ""
    if isinstance(error, NotImplementedError) and frames:
        *_, (innermost, _) = traceback.walk_tb(error.__traceback__)
        code = frames[-1][0].f_code
        if innermost.f_code is code and not _is_blank(code):
            return f"Not finished. Your code stops at {where}\nRemove that line.", "unattempted"
        if innermost.f_code is code:
            helper = f"It needs `{code.co_name}`, which you have not written yet."
            return helper if len(frames) > 1 else "Not attempted yet.", "unattempted"
    message = f"Your code raised {type(error).__name__}: {str(error)[:500]}"
    message += f"\nIt happened in {where}" if where else ""
    if type(error) is NameError and error.name == "j":
        message += "\nIf you mean √-1, write 1j."
    elif type(error) is NameError:
        message += "\nIf the name is spelt rightly, run the cells above, starting from the first."
    elif type(error) is TypeError and re.search(r"bitwise_xor|for \^", str(error)):
        message += "\nA power is written x**2, not x^2."
    return message, "error"
