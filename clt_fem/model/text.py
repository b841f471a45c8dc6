"""Text and CSV files, however an editor or a spreadsheet saved them."""

import codecs
import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from .errors import InputError
from .units import finite, plain_text

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    """Return a file's text with LF line ends, from UTF-8, UTF-16 or Windows-1252."""
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the path") from None
    encodings = [name for mark, name in _MARKS if raw.startswith(mark)][:1]
    if not encodings and b"\0" in raw:
        big_endian = raw[::2].count(0) > raw[1::2].count(0)
        encodings = ["utf-16-be" if big_endian else "utf-16-le"]
    for encoding in encodings or ["utf-8-sig", "cp1252"]:
        try:
            return re.sub(r"\r+\n?", "\n", raw.decode(encoding)).strip("\ufeff\x1a")
        except UnicodeDecodeError:
            continue
    raise InputError(f"{path}: is not a text file in a known encoding; save it as UTF-8")


@dataclass(frozen=True)
class Record:
    """One row of a CSV file."""

    place: str
    cells: dict[str, str]
    decimal_comma: bool

    def __getitem__(self, column: str) -> str:
        return self.cells.get(_column_name(column), "")

    def number(self, column: str) -> float:
        """Return a cell as a number; a decimal comma passes only where it is unambiguous."""
        text = plain_text(self[column])
        if "," in text and (
            not self.decimal_comma or "." in text or re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", text)
        ):
            raise InputError(
                f'{self.place}: {column}: the comma in "{text}" may be a decimal comma or a '
                "thousands separator; write a decimal point and no separator"
            )
        try:
            return finite(float(text.replace(",", ".")))
        except ValueError:
            raise InputError(f'{self.place}: {column}: "{text}" is not a finite number') from None


def _column_name(text: str) -> str:
    return re.sub(r"[\W_]+", "", text.casefold())


def read_table(path: Path, columns: Sequence[str]) -> list[Record]:
    """Return the rows below the header that holds `columns`.

    Titles above the header, blank rows, repeated headers and # comments are passed over.
    """
    text = read_text(path)
    wanted = {_column_name(column) for column in columns}
    for delimiter in ",;\t|":
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        header: list[str] = []
        records = []
        try:
            rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
        except csv.Error:
            continue
        for line, cells in rows:
            names = [_column_name(cell) for cell in cells]
            if not any(cells) or cells[0].startswith("#"):
                continue
            if wanted <= set(names):
                if any(names.count(name) > 1 for name in wanted):
                    raise InputError(f"{path}, line {line}: a column is named twice; keep one")
                header = names
            elif header:
                place = f"{path}, line {line}"
                if any(cells[len(header) :]):
                    raise InputError(
                        f"{place}: more cells than the header has; write decimal points, "
                        "and put quotes around text that holds the separator"
                    )
                named = dict(zip(header, cells, strict=False))
                records.append(Record(place, named, decimal_comma=delimiter != ","))
        if header:
            return records
    raise InputError(f"{path}: no header row found; it needs the columns {', '.join(columns)}")
