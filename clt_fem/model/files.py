"""Files that appear whole or not at all."""

import csv
import io
import re
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from .errors import InputError


@contextmanager
def staged_folder(folder: Path) -> Iterator[Path]:
    """Yield a scratch folder whose files move into `folder` once all are written."""
    try:
        home = next(p for p in (folder, *folder.absolute().parents) if p.exists())
        with tempfile.TemporaryDirectory(prefix=".clt-fem-", dir=home) as scratch:
            yield Path(scratch)
            folder.mkdir(parents=True, exist_ok=True)
            for written in sorted(Path(scratch).iterdir()):
                written.replace(folder / written.name)
    except OSError as error:
        raise InputError(
            f"{folder}: cannot write there ({error.strerror}); choose another place"
        ) from None


@contextmanager
def staged_file(path: Path) -> Iterator[Path]:
    """Yield a scratch path that replaces `path` once it is written."""
    if path.is_dir():
        raise InputError(f"{path}: is a folder; give a file name")
    with staged_folder(path.parent) as scratch:
        yield scratch / path.name


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 text atomically."""
    with staged_file(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


def _as_cell(value: object) -> object:
    """Guard text that a spreadsheet would run as a formula or turn into a date."""
    if not isinstance(value, str):
        return value
    parts = re.fullmatch(r"(\d+)[-/](\d+)(?:[-/]\d+)?", value)
    is_date = parts is not None and min(int(parts[1]), int(parts[2])) <= 12
    is_formula = value.lstrip().startswith(("=", "+", "-", "@")) or value.startswith(("\t", "\r"))
    return "'" + value if is_date or is_formula else value


def write_table(path: Path, rows: Sequence[Mapping[str, object]]) -> None:
    """Write rows as CSV atomically; a cell that a row lacks stays empty."""
    columns = list(dict.fromkeys(column for row in rows for column in row))
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_as_cell, columns))
    writer.writerows([_as_cell(row.get(column)) for column in columns] for row in rows)
    write_text(path, text.getvalue())
