"""CSV files as spreadsheets save them: reading any, and writing one that keeps text as text."""

import csv
import io
import re
import statistics
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import chardet

LARGEST_TABLE = 50 * 2**20  # bytes
_SPREADSHEETS = chardet.EncodingEra.MODERN_WEB | chardet.EncodingEra.LEGACY_MAC


@dataclass
class Table:
    header: list[str]
    rows: list[list[str]] = field(default_factory=list)
    above: list[list[str]] = field(default_factory=list)  # a title, or blank lines
    delimiter: str = ","
    decimal: str = "."

    def column(self, name: str) -> int | None:
        headings = [plain(cell) for cell in self.header]
        return headings.index(plain(name)) if plain(name) in headings else None

    def row_number(self, row: list[str]) -> int:
        """As a spreadsheet shows it."""
        return len(self.above) + 2 + next(k for k, each in enumerate(self.rows) if each is row)

    def written(self, value: float) -> str:
        return f"{value:.2f}".rstrip("0").rstrip(".").replace(".", self.decimal)

    def to_bytes(self) -> bytes:
        text = io.StringIO()
        csv.writer(text, delimiter=self.delimiter).writerows([*self.above, self.header, *self.rows])
        # Excel needs the byte-order mark to read names outside ASCII, but it trips simpler readers.
        encoding = "utf-8" if text.getvalue().isascii() else "utf-8-sig"
        return text.getvalue().encode(encoding, errors="replace")


def decode(data: bytes) -> str:
    found = chardet.detect(
        data, max_bytes=max(len(data), 1), encoding_era=_SPREADSHEETS, prefer_superset=True
    )
    return data.decode(found["encoding"] or "utf-8", errors="replace")


def plain(cell: str) -> str:
    """For comparing headings."""
    return " ".join(cell.replace("\ufeff", "").split()).casefold()


def read_table(path: Path, is_header: Callable[[set[str]], bool]) -> Table | None:
    """The table under the first row whose `plain` cells satisfy `is_header`, if there is one."""
    if path.stat().st_size > LARGEST_TABLE:
        raise ValueError(f"{path} is larger than the limit of {LARGEST_TABLE // 2**20} MiB")
    text = decode(path.read_bytes())
    readings = [x for delimiter in ",;\t|" if (x := _reading(text, delimiter, is_header))]
    if not readings:
        return None
    # A later row can pass for the header under another delimiter, as "Student, Test;199" does.
    table, fault = min(readings, key=lambda reading: len(reading[0].above))
    if fault:
        raise ValueError(f"{path}, {fault}")
    table.decimal = _decimal_sign(table)
    return table


def _reading(
    text: str, delimiter: str, is_header: Callable[[set[str]], bool]
) -> tuple[Table, str] | None:
    """The table that this `delimiter` gives, and what was wrong with it, if anything."""
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, strict=True)
    above: list[list[str]] = []
    table, fault = None, ""
    try:
        for row in reader:
            if table:
                table.rows.append(row)
            elif is_header(set(map(plain, row))):
                table = Table(row, [], above, delimiter)
            else:
                above.append(row)
    except csv.Error as error:
        fault = f"line {reader.line_num}, is not CSV: {error}"
    return (table, fault) if table else None


def _decimal_sign(table: Table) -> str:
    """The one that its numbers use. With none to go by, semicolons suggest a decimal comma."""
    found = (re.fullmatch(r"\d+([.,])\d\d?", cell.strip()) for row in table.rows for cell in row)
    signs = [match[1] for match in found if match]
    return statistics.mode(signs or ["," if table.delimiter == ";" else "."])


def number(cell: str) -> float | None:
    """A mark, with either decimal sign. None for anything else, such as ``1,000`` or ``EX``."""
    text = cell.strip().removeprefix("'")
    if re.fullmatch(r"\d+(\.\d*)?|\d*[.,]\d\d?|\d+,\d{4,}|\d([.,]\d+)?E[+-]\d\d", text):
        return float(text.replace(",", "."))
    return None


def as_text(cell: str) -> str:
    """A spreadsheet would run these as formulas. The apostrophe is its mark for plain text."""
    risky = cell.lstrip().startswith(("=", "+", "-", "@")) or cell.startswith(("\t", "\r"))
    return f"'{cell}" if risky else cell


def identifier(cell: str) -> str:
    """An id or a name, without what a spreadsheet adds to one or takes from it."""
    text = unicodedata.normalize("NFC", cell).strip().removeprefix("'")
    found = re.fullmatch(r'(?:=")?0*(\d+)(?:[.,]0{1,2})?"?', text)
    if found:
        return found[1]
    return re.sub(r"\D", "", text) if re.fullmatch(r"\d{1,3}([,.\s']\d{3})+", text) else text
