"""The student's folder: a copy of the course that can be brought up to date without losing work.

A manifest in the folder holds two digests of each file as it was handed out. It is a stored
format, described in docs/install.md: a change to either digest needs a new ``FORMAT``.
"""

import hashlib
import json
import os
import secrets
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .._files import write_whole
from .._notebooks import PARTS

MANIFEST = ".relaylib-manifest.json"
FORMAT = 1
REPLACED = "replaced"

# Metadata that Jupyter writes by itself as a notebook is read and run.
_AUTOMATIC_IN_NOTEBOOK = {"kernelspec", "language_info", "widgets"}
_AUTOMATIC_IN_CELL = {"collapsed", "execution", "scrolled", "trusted"}

Digests = dict[str, str]


@dataclass
class Update:
    """What happened to a folder, by file name relative to it."""

    added: list[str] = field(default_factory=list)
    refreshed: list[str] = field(default_factory=list)
    kept: list[str] = field(default_factory=list)
    outdated: list[str] = field(default_factory=list)  # kept, though the course's version is new
    notes: list[str] = field(default_factory=list)

    def describe(self) -> list[str]:
        """Return the lines of a report for the student."""
        lines = [f"  added      {name}" for name in self.added]
        lines += [f"  refreshed  {name}" for name in self.refreshed]
        for name in self.kept:
            newer = "; the course has another version" if name in self.outdated else ""
            lines.append(f"  kept       {name} (your copy{newer})")
        if self.outdated:
            lines.append("To get the course's version of a file, rename yours and run this again.")
        return [*lines, *self.notes] or ["Everything is up to date."]


def default_folder() -> Path:
    """Return relay-course, unless the current folder already is a course folder."""
    return Path() if Path(MANIFEST).is_file() else Path("relay-course")


def update_folder(course: Path, folder: Path, *, solutions: bool = False) -> Update:
    """Copy what is new in ``course`` to ``folder``, keeping whatever the student has changed."""
    _prepare(course, folder)
    update = Update()
    version, handed_out = _read_manifest(folder / MANIFEST)
    if version > FORMAT:
        update.notes.append("A later relaylib made this folder, so only missing files were added.")
    try:
        for name in _course_files(course, solutions):
            _update_file(name, (course / name).read_bytes(), folder, handed_out, update)
    finally:
        if version <= FORMAT:
            manifest = {"format": FORMAT, "files": handed_out}
            _write(folder / MANIFEST, json.dumps(manifest, indent=1, sort_keys=True).encode())
    return update


def _update_file(
    name: str, data: bytes, folder: Path, handed_out: dict[str, Digests], update: Update
) -> None:
    target = folder / name
    new, old = _digests(name, data), handed_out.get(name, {})
    if not os.path.lexists(target):
        _write(target, data)
        update.added.append(name)
    elif target.is_symlink() or not target.is_file():
        update.kept.append(name)
        return
    else:
        their_data = target.read_bytes()
        theirs = _digests(name, their_data)
        if theirs == old != new:
            _write(target, data)
            update.refreshed.append(name)
        elif theirs["text"] == old.get("text") != new["text"]:
            # Run but not edited. Even so, an output may be the only trace of an experiment.
            copy = Path(REPLACED, name).with_stem(f"{target.stem}-{theirs['bytes'][:8]}")
            if (folder / copy).exists():
                copy = copy.with_stem(f"{copy.stem}-{secrets.token_hex(4)}")
            _write(folder / copy, their_data)
            _write(target, data)
            update.refreshed.append(name)
            update.notes.append(f"{name} with the outputs of your run is now {copy.as_posix()}")
        elif theirs["text"] != new["text"]:
            update.kept.append(name)
            if old.get("text") != new["text"]:
                update.outdated.append(name)
            return
    handed_out[name] = new


def _prepare(course: Path, folder: Path) -> None:
    """Make the folder, or say why it will not do."""
    if os.path.lexists(folder) and not folder.is_dir():
        raise ValueError(f"{folder} is a file, not a folder: choose another name")
    originals = [course / part for part in PARTS if (course / part).is_dir()]
    for part in PARTS:
        target = (folder / part).resolve()
        for place in filter(Path.exists, [target, *target.parents]):
            if any(place.samefile(original) for original in originals):
                raise ValueError(f"{folder} holds the course's own source: choose another folder")
    try:
        probe = folder / f".{secrets.token_hex(8)}.tmp"
        _write(probe, b"")
        probe.unlink()
    except OSError as error:
        raise OSError(f"cannot write in {folder} ({error.strerror}): choose another") from error


def _course_files(course: Path, solutions: bool) -> Iterator[str]:
    for part in PARTS if solutions else ("chapters", "labs"):
        for path in sorted((course / part).rglob("*")):
            name = path.relative_to(course)
            if path.is_file() and not any(p.startswith((".", "__pycache__")) for p in name.parts):
                yield name.as_posix()


def _read_manifest(path: Path) -> tuple[int, dict[str, Digests]]:
    """Return the format and the digests. A file with no digests is never overwritten."""
    try:
        manifest = json.loads(path.read_bytes())
        if manifest["format"] > FORMAT:
            return manifest["format"], {}
        files = manifest["files"].items()
        return FORMAT, {name: {"bytes": d["bytes"], "text": d["text"]} for name, d in files}
    except (FileNotFoundError, ValueError, KeyError, TypeError, AttributeError):
        return FORMAT, {}


def _digests(name: str, data: bytes) -> Digests:
    """Return the SHA-256 of a file's bytes, and of the part of it that a person writes."""
    text = data
    if name.endswith(".ipynb"):
        try:
            text = json.dumps(_written_part(json.loads(data)), sort_keys=True).encode()
        except (ValueError, KeyError, TypeError, AttributeError):
            text = data  # a damaged notebook, which only its bytes can identify
    return {"bytes": hashlib.sha256(data).hexdigest(), "text": hashlib.sha256(text).hexdigest()}


def _written_part(notebook: dict[str, Any]) -> list[Any]:
    """Return a notebook without what running it adds."""
    cells = [
        [
            cell["cell_type"],
            "".join(cell["source"]),
            cell.get("attachments") or {},
            {k: v for k, v in cell["metadata"].items() if k not in _AUTOMATIC_IN_CELL},
        ]
        for cell in notebook["cells"]
    ]
    while cells and cells[-1] == ["code", "", {}, {}]:  # Shift-Enter in the last cell adds one
        cells.pop()
    metadata = {k: v for k, v in notebook["metadata"].items() if k not in _AUTOMATIC_IN_NOTEBOOK}
    return [metadata, cells]


def _write(path: Path, data: bytes) -> None:
    write_whole(path, data, afresh=True)
