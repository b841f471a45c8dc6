"""Round-off reads 0 in every table, and small values that are real stay."""

import re

import pytest
from output.drawn import timber
from panels import lines

import clt_fem
from clt_fem.output.tables.results import comparison_table, convergence_table, result_tables
from clt_fem.output.tables.section import section_tables
from clt_fem.output.tables.table import number

MESH = {"divisions": [4, 2], "per_layer": 1}
PROBES = {"end": [0, 500, 0], "middle": [1000, 500, 0]}
CASES = {
    "bent": timber(2000, "30-30-30", mesh=MESH, probes=PROBES),
    "swelling freely": timber(
        2000, "40", True, mesh=MESH, probes=PROBES, loads=[{"moisture": [3, 3]}]
    ),
    "pushed in its plane": timber(
        2000,
        "30-30-30",
        mesh=MESH,
        supports=[*lines("clamped", x=(0,)), *lines(x=(2000,))],
        loads=[{"value": "-10 kN/m", "x": 2000, "direction": "x"}],
    ),
    "with an idle hinge": timber(
        2000, "30-30-30", mesh={"refine": 0.2}, joints=[{"y": 500, "type": "hinge"}]
    ),
}


def round_off_in(tables):
    cells = [cell for table in tables for row in table.rows if row[0] != "solver" for cell in row]
    return [cell for cell in cells if re.search(r"e-(0[89]|[1-9]\d)|e\+0\d %|-0\.0+\b", cell)]


@pytest.mark.parametrize("layup", ["38.1-38.1-38.1", "34.9-34.9"])
@pytest.mark.parametrize("angle", [0, 30, 90])
def test_a_section(layup, angle):
    case = timber(layup=layup).changed({"panel.angle": angle, "plate.k33": 0.65})
    tables = section_tables(clt_fem.section(case).to_dict(), case.layup, z_down=False)
    assert round_off_in(tables) == []
    has_coupling = any(unit == "kNm/m" for _, _, unit in tables[-1].rows)
    assert has_coupling == (layup == "34.9-34.9")


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_a_run_a_comparison_and_a_convergence_study(case):
    comparison = clt_fem.compare(case)
    tables = [comparison_table(comparison), convergence_table(clt_fem.converge(case, "plate"))]
    tables += [table for result in comparison.results.values() for table in result_tables(result)]
    assert round_off_in(tables) == []


def test_round_off_has_no_deviation_and_no_mesh_error():
    case = CASES["swelling freely"]
    assert comparison_table(clt_fem.compare(case)).rows[1][2:] == ["0", "0", "0"]
    study = convergence_table(clt_fem.converge(case, "plate"))
    assert study.rows[2] == ["τ13 [MPa]", "0", "0", "0", "0", "0", "–"]


def test_small_values_stay():
    assert [number(2e-7), number(2e-7, scale=1), number(2e-12, floor=0)] == [
        "2.000e-07",
        "0",
        "2.000e-12",
    ]
