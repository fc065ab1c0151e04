"""The folder of one set. Nothing in it is replaced unless it is as assign left it."""

import hashlib
import os
from pathlib import Path

from .._files import write_whole


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


class Folder:
    def __init__(self, path: Path) -> None:
        self.path, self._receipts = path, path / ".assign-receipts"

    def _differs(self, name: str, data: bytes) -> bool:
        path = self.path / name
        return path.read_bytes() != data if path.is_file() else os.path.lexists(path)

    def write(self, files: dict[str, bytes], keys: dict[str, bytes]) -> None:
        """All of the `files`, by their paths in the folder, or none if one would lose anything.

        The `keys` hold all that the folder's do, so they may replace even an edited one.
        """
        receipts = self._receipts.read_text().split() if self._receipts.exists() else []
        for name, data in files.items():
            path = self.path / name
            if os.path.lexists(path.parent) and not path.parent.is_dir():
                raise ValueError(f"{path.parent} is not a folder: move it, or choose another --out")
            ours = path.is_file() and _digest(path.read_bytes()) in receipts
            if not ours and self._differs(name, data):
                raise ValueError(
                    f"{path} is not as assign left it, so nothing was written: "
                    "move it, or choose another --out"
                )
        receipts = sorted({*receipts, *map(_digest, files.values())})
        write_whole(self._receipts, "\n".join(receipts).encode())
        for name, data in (keys | files).items():
            write_whole(self.path / name, data)
