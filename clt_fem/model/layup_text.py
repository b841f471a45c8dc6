"""Lay-ups as people type them, and catalogues of named ones."""

import re
from functools import cache
from pathlib import Path

from .errors import InputError, suggestion
from .grades import DATA
from .text import read_table
from .units import plain_text, to_length

_NUMBER = r"(?:\d+\.?\d*|\.\d+)"
_UNIT = r"(?:mm|cm|in)"
_LAYER = re.compile(rf"({_NUMBER}{_UNIT}?(?:\+{_NUMBER}{_UNIT}?)*)([lt]?)")


def parse_layup(text: str) -> list[tuple[float, float]]:
    """Return (thickness in mm, angle in degrees) per layer, top first.

    Layers alternate 0 and 90 degrees unless each is marked L or T. "30+30" is one layer.
    """
    plain = plain_text(text).casefold()
    if re.search(r"\d,\d", plain):
        raise InputError(
            f'the comma in "{text}" may be a decimal comma or a separator; '
            'write decimal points, and separate layers like "40-20-40"'
        )
    if re.search(r"(^|[-/|,;+]\s*|\s)-[\d.]", plain):
        raise InputError(f'"{text}" holds a negative thickness; every layer must be above 0 mm')
    plain = re.sub(r"\s*\+\s*", "+", plain)
    plain = re.sub(rf"\s+({_UNIT}|[lt])\b", r"\1", plain)
    matches = [_LAYER.fullmatch(part) for part in re.split(r"\s*[-/|,;]\s*|\s+", plain)]
    layers = [match for match in matches if match]
    if len(layers) < len(matches):
        raise InputError(f'cannot read the lay-up "{text}"; write it like "40-20-40" or "35L 35T"')
    if len({bool(layer[2]) for layer in layers}) > 1:
        raise InputError(f'"{text}" marks only some layers with L or T; mark all of them or none')
    units = set(re.findall(_UNIT, plain))
    if "/" in plain and "in" in units:
        raise InputError(f'"/" in "{text}" may be a fraction or a separator; write decimal inches')
    shared_unit = units.pop() if len(units) == 1 else ""
    parsed = []
    for index, layer in enumerate(layers):
        laminations = [
            to_length(part if part[-1].isalpha() else part + shared_unit)
            for part in layer[1].split("+")
        ]
        if min(laminations) <= 0:
            raise InputError(f'"{text}" holds a zero thickness; every layer must be above 0 mm')
        is_cross = layer[2] == "t" if layer[2] else index % 2
        parsed.append((round(sum(laminations), 6), 90.0 if is_cross else 0.0))
    return parsed


def read_catalogue(path: Path) -> dict[str, str]:
    """Return the lay-up of each name in a CSV with the columns name and layers_mm."""
    catalogue: dict[str, str] = {}
    for row in read_table(path, ["name", "layers_mm"]):
        name, layers = plain_text(row["name"]).casefold(), row["layers_mm"].removeprefix("'")
        if re.fullmatch(r"(19|20)\d\d[-/]\d+[-/]\d+|\d+[-/]\d+[-/](19|20)\d\d", layers):
            raise InputError(f'{row.place}: "{layers}" looks like a date; retype it as "30 10 30"')
        try:
            parse_layup(layers)
        except InputError as error:
            raise InputError(f"{row.place}: {error}") from None
        if catalogue.setdefault(name, layers) != layers:
            raise InputError(f'{row.place}: "{row["name"]}" names two lay-ups; rename one')
    return catalogue


@cache
def _built_in() -> dict[str, str]:
    return read_catalogue(DATA / "binderholz.csv")


def resolve_layup(text: str, catalogue: Path | None = None) -> str:
    """Return `text` if it spells out the layers, or the layers of the product it names."""
    name = plain_text(text).casefold()
    own = read_catalogue(catalogue) if catalogue else {}
    if name in own:
        return own[name]
    try:
        parse_layup(text)
    except InputError as error:
        if name in _built_in():
            return _built_in()[name]
        hint = suggestion(name, own | _built_in())
        if hint.endswith("?"):
            raise InputError(f"{error}, or name a product: {hint}") from None
        raise
    return text
