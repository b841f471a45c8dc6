"""Actions and their combinations (EN 1990, Eqs. 6.10, 6.14 and 6.16)."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple, get_args

import numpy as np

from ..model.arrays import Array
from ..model.case import Case
from ..model.errors import InputError
from ..model.placed import AppliedLoad, Duration
from ..model.settings import Design

DURATIONS: tuple[Duration, ...] = get_args(Duration)
_MOST_VARIABLE_LOADS = 10
# psi_0 and psi_2 are EN 1990's recommended values; the duration is the longer usual one.
_DEFAULTS: dict[str, tuple[float, float, Duration]] = {
    "imposed": (0.7, 0.3, "medium-term"),
    "office": (0.7, 0.3, "medium-term"),
    "assembly": (0.7, 0.6, "medium-term"),
    "shopping": (0.7, 0.6, "medium-term"),
    "storage": (1.0, 0.8, "long-term"),
    "roof": (0.0, 0.0, "short-term"),
    "snow": (0.5, 0.0, "medium-term"),
    "wind": (0.6, 0.0, "short-term"),
}


class LoadGroup(NamedTuple):
    """All permanent loads together, or one variable load."""

    name: str
    action: str
    duration: Duration
    psi0: float
    psi2: float
    loads: tuple[AppliedLoad, ...]


class Combination(NamedTuple):
    """A factor for each load group, and the shortest duration among those present."""

    factors: Array
    duration: Duration
    label: str


def load_groups(case: Case) -> list[LoadGroup]:
    """Sort the loads into groups. One without an action or a duration counts as permanent."""
    applied = case.applied_loads
    permanent, variable = applied[len(case.loads) :], []
    for number, (load, force) in enumerate(zip(case.loads, applied, strict=False), start=1):
        action = load.action or ("permanent" if load.duration in (None, "permanent") else "imposed")
        if action == "permanent":
            if load.duration not in (None, "permanent"):
                raise InputError(
                    f"loads[{number}].duration: a permanent action has no other duration; remove it"
                )
            permanent.append(force)
            continue
        psi0, psi2, duration = _DEFAULTS[action]
        variable.append(
            LoadGroup(
                load.name or f"Q{number}",
                action,
                load.duration or duration,
                psi0 if load.psi0 is None else load.psi0,
                psi2 if load.psi2 is None else load.psi2,
                (force,),
            )
        )
    if not applied:
        raise InputError("loads: there is nothing to check; add [[loads]]")
    if len(variable) > _MOST_VARIABLE_LOADS:
        raise InputError(f"loads: at most {_MOST_VARIABLE_LOADS} may be variable; merge some")
    return [LoadGroup("G", "permanent", "permanent", 1.0, 1.0, tuple(permanent))] * bool(
        permanent
    ) + variable


def _characteristic(groups: Sequence[LoadGroup]) -> Iterator[Array]:
    """Yield the factors for every pattern of variable loads and every leading action.

    Loads of one action lead together, as the imposed load on two neighbouring spans does.
    """
    for pattern in product(*([1] if group.action == "permanent" else [0, 1] for group in groups)):
        present = dict.fromkeys(g.action for g, on in zip(groups, pattern, strict=True) if on)
        for leading in [action for action in present if action != "permanent"] or present:
            yield np.multiply(pattern, [1.0 if g.action == leading else g.psi0 for g in groups])


def _combinations(groups: Sequence[LoadGroup], factor_sets: Sequence[Array]) -> list[Combination]:
    found = {}
    for factors in factor_sets:
        present = [(factor, group) for factor, group in zip(factors, groups, strict=True) if factor]
        duration = max(
            (group.duration for _, group in present), key=DURATIONS.index, default=DURATIONS[0]
        )
        label = " + ".join(f"{factor:.4g} {group.name}" for factor, group in present)
        found[tuple(factors)] = Combination(factors, duration, label or "no load")
    return list(found.values())


def ultimate(groups: Sequence[LoadGroup], design: Design) -> list[Combination]:
    """Return the fundamental combinations, with the permanent load adverse and favourable."""
    is_permanent = np.array([group.action == "permanent" for group in groups])
    partial = [
        np.where(is_permanent, g, design.gamma_Q) for g in (design.gamma_G, design.gamma_G_inf)
    ]
    return _combinations(groups, [f * gamma for f in _characteristic(groups) for gamma in partial])


def serviceability(groups: Sequence[LoadGroup], k_def: float) -> dict[str, list[Combination]]:
    """Return the factors on the elastic deflections, creep included (EN 1995-1-1, 2.2.3)."""
    characteristic = list(_characteristic(groups))
    psi2 = np.array([group.psi2 for group in groups])
    return {
        "instantaneous": _combinations(groups, characteristic),
        "final": _combinations(groups, [f + k_def * psi2 * (f > 0) for f in characteristic]),
        "quasi_permanent": _combinations(
            groups, [(1 + k_def) * psi2 * (f > 0) for f in characteristic]
        ),
    }
