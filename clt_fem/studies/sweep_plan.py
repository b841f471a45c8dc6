"""The points of a sweep: a grid or a random sample over keys of a case."""

import re
from collections.abc import Mapping, Sequence
from itertools import product
from math import prod
from typing import Any, NamedTuple

import numpy as np

from ..base.errors import InputError
from ..model.casefile import parse_toml

_MOST_RUNS = 1_000_000
_NUMBER = r"[+-]?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?"
_RANGE = re.compile(rf"({_NUMBER})\s*\.\.\s*({_NUMBER})\s*([^:]*?)\s*(?::\s*(\d+))?")


class Range(NamedTuple):
    """Values from `low` to `high`: `count` even steps in a grid, uniform in a random sample."""

    low: float
    high: float
    unit: str = ""
    steps: int | None = None

    def value(self, share: float) -> float | str:
        number = float(f"{self.low + share * (self.high - self.low):.10g}")
        return f"{number} {self.unit}" if self.unit else number


def _literal(text: str) -> Any:
    try:
        value = parse_toml(f"value = {text}")["value"]
    except InputError:
        return text
    return value if isinstance(value, str | int | float | list | dict) else text


def parse_values(text: str) -> Range | list[Any]:
    """Read "3000,4000", "C16,C24", "[20,4],[40,8]", or a range such as "2..5 kN/m2:4"."""
    if match := _RANGE.fullmatch(text.strip()):
        return Range(
            float(match[1]), float(match[2]), match[3], int(match[4]) if match[4] else None
        )
    if isinstance(values := _literal(f"[{text}]"), list) and all(
        isinstance(value, str | int | float | list | dict) for value in values
    ):
        return values
    values = [_literal(part.strip()) for part in text.split(",")]
    if any(isinstance(v, int | float) for v in values) and re.search(
        r"\d,\d[\d.]*\s*[A-Za-z]", text
    ):
        raise InputError(
            f'a comma in "{text}" may be a decimal comma; write decimal points, and '
            "a unit on every value or none"
        )
    return values


def sweep_points(
    values: Mapping[str, Range | Sequence[Any] | str], samples: int | None, seed: int
) -> list[dict[str, Any]]:
    """Return the changes of each run: every combination, or `samples` random ones."""
    choices = {key: parse_values(v) if isinstance(v, str) else v for key, v in values.items()}
    if not choices or not all(len(options) for options in choices.values()):
        raise InputError('a sweep needs keys with values, like --set "panel.length=4000,5000"')
    if samples is not None:
        if not 1 <= samples <= _MOST_RUNS or seed < 0:
            raise InputError(f"samples must be from 1 to {_MOST_RUNS}, and the seed 0 or more")
        # Drawn row by row, so that a larger sample begins with the smaller one.
        shares = np.random.default_rng(seed).random((samples, len(choices)))
        return [
            {
                key: options.value(share)
                if isinstance(options, Range)
                else options[int(share * len(options))]
                for (key, options), share in zip(choices.items(), row.tolist(), strict=True)
            }
            for row in shares
        ]
    axes: list[Sequence[Any]] = []
    for key, options in choices.items():
        if not isinstance(options, Range):
            axes.append(options)
        elif options.steps and options.steps <= _MOST_RUNS:
            axes.append([options.value(share) for share in np.linspace(0, 1, options.steps)])
        else:
            raise InputError(
                f"{key}: a range needs a number of steps, like 3000..6000:4, or --samples"
            )
    if prod(map(len, axes)) > _MOST_RUNS:
        raise InputError(f"the grid has over {_MOST_RUNS} points; use --samples")
    return [dict(zip(choices, point, strict=True)) for point in product(*axes)]
