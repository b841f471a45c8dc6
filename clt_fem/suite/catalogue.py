"""Every benchmark by name."""

from collections.abc import Callable
from typing import NamedTuple

from ..model.case import Case
from ..model.errors import InputError, choose
from . import beams, boards, calculix, pagano, plate_strip, plates, sections
from .sheet import Definition, Sheet, definition, diaphragm_case, single_case


class Benchmark(NamedTuple):
    """How to score a benchmark, and how to build its cases from its data file."""

    run: Callable[[Sheet], None]
    cases: Callable[[Definition], dict[str, Case]] = lambda data: {}


BENCHMARKS = {
    "plate-strip": Benchmark(plate_strip.run, plate_strip.cases),
    "pagano": Benchmark(pagano.run_exact, pagano.cases),
    "pagano-solid": Benchmark(pagano.run_solid, pagano.cases),
    "clt-plate": Benchmark(plates.run_clt, plates.clt_cases),
    "srinivas": Benchmark(plates.run_srinivas, diaphragm_case),
    "calculix": Benchmark(calculix.run, calculix.cases),
    "navier": Benchmark(plates.run_navier, plates.navier_cases),
    "popovski": Benchmark(sections.run_popovski, single_case),
    "guide-1": Benchmark(sections.run_guide_1, single_case),
    "guide-2": Benchmark(plates.run_guide_2, diaphragm_case),
    "thesis-strength": Benchmark(sections.run_thesis_strength, single_case),
    "prg320": Benchmark(sections.run_prg320),
    "stora-enso": Benchmark(sections.run_stora_enso),
    "poulin": Benchmark(beams.run_poulin, beams.poulin_cases),
    "pith": Benchmark(boards.run_pith),
    "three-point": Benchmark(beams.run_three_point, beams.three_point_cases),
    "four-point": Benchmark(beams.run_four_point, beams.four_point_cases),
    "three-point-boards": Benchmark(beams.run_three_point, beams.three_point_cases),
    "four-point-boards": Benchmark(beams.run_four_point, beams.four_point_cases),
    "joints": Benchmark(boards.run_joints),
    "two-way-boards": Benchmark(boards.run_two_way, single_case),
}


def benchmark_cases(name: str) -> dict[str, Case]:
    """Return a benchmark's cases by label."""
    return BENCHMARKS[name].cases(definition(name))


def benchmark_case(spec: str) -> Case:
    """Return the case that "NAME" (its first) or "NAME:LABEL" stands for."""
    name, _, label = spec.partition(":")
    name = choose(name, BENCHMARKS, "case file or benchmark")
    cases = benchmark_cases(name)
    if not cases:
        raise InputError(
            f'the benchmark "{name}" has no panel to export; `clt-fem bench '
            "--list` shows those that do"
        )
    return cases[choose(label, cases, "case label") if label else next(iter(cases))]
