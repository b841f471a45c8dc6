"""Bounds on the size of an input, far above real use, so that absurd ones are refused at once."""

from collections.abc import Iterable, Sized

from .errors import InputError

MOST = {"layers": 200, "loads": 500, "supports": 500, "openings": 200, "probes": 10_000}
MOST |= {"vertices": 20_000, "joints": 100, "cuts": 200}
DEEPEST_NESTING = 20
LARGEST_CASE_FILE = 1_000_000  # characters
TOO_DEEP = f"lists and tables are nested more than {DEEPEST_NESTING} deep; a case needs six at most"


def check_count(kind: str, items: Sized) -> None:
    """Raise InputError if there are more `items` than a case may have."""
    if len(items) > MOST[kind]:
        raise InputError(f"{len(items):,} {kind} are more than the limit of {MOST[kind]:,}")


def check_nesting(value: object) -> None:
    """Raise InputError if lists and tables are nested so deeply that reading them would fail."""
    level = [value]
    for _ in range(DEEPEST_NESTING):
        level = [child for item in level for child in _children(item)]
    if level:
        raise InputError(TOO_DEEP)


def _children(value: object) -> Iterable[object]:
    if isinstance(value, dict):
        return value.values()
    return value if isinstance(value, list | tuple) else ()
