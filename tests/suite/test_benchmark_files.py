"""Benchmarks that users write as files."""

import json
import shutil

import pytest
from panels import STRIP_FILE

import clt_fem

MINE = """
title = "My strip"
source = "my notes"
case = "strip.toml"

[cases.heavy]
loads.1.value = "10 kN/m2"

[cases.short]
"panel.length+supports.2.x" = 2400

[[targets]]
quantity = "probes.bottom.w"
value = 11.82
tolerance = "0.1 %"

[[targets]]
quantity = "layers.3.tau_max"
case = "heavy"
method = "gamma"
scale = 500
value = 96.8
tolerance = 0.1
"""


@pytest.fixture
def mine(tmp_path):
    (tmp_path / "job").mkdir()
    shutil.copy(STRIP_FILE, tmp_path / "job" / "strip.toml")

    def write(old="", new=""):
        assert old in MINE
        (tmp_path / "job" / "mine.toml").write_text(MINE.replace(old, new, 1), encoding="utf-8")
        return "job/mine.toml"

    return write


def test_a_file_runs_like_a_built_in_benchmark(cli, mine, tmp_path):
    status, out, _ = cli("bench", mine(), "--json")
    scores = json.loads(out)
    assert (status, scores["drift"]) == (0, [])
    assert [(row["benchmark"], row["source"], row["unit"]) for row in scores["rows"]] == [
        ("mine", "my notes", "mm"),
        ("mine", "my notes", ""),
    ]
    assert [row["tolerance"] for row in scores["rows"]] == pytest.approx([0.01182, 0.1])
    assert clt_fem.bench(tmp_path / mine()).to_dict()["rows"] == scores["rows"]
    status, out, _ = cli("bench", mine("11.82", "11.80"))
    assert (status, "FAIL" in out, "180 %" in out) == (1, True, True)


def test_against_export_and_report(cli, mine, tmp_path):
    assert cli("bench", mine(), "--against", "theirs.csv")[0] == 0
    lines = (tmp_path / "theirs.csv").read_text(encoding="utf-8-sig").splitlines()
    (tmp_path / "theirs.csv").write_text("\n".join([lines[0], lines[1] + "11.9", lines[2]]))
    assert cli("bench", mine(), "--against", "theirs.csv")[0] == 1
    assert cli("export", mine(), "base.inp")[0] == cli("export", f"{mine()}:short", "s.inp")[0] == 0
    assert "4.8000" in (tmp_path / "base.inp").read_text() != (tmp_path / "s.inp").read_text()
    assert cli("report", mine(), "--out", "mine.html")[0] == 0
    assert "2 of 2 targets" in (tmp_path / "mine.html").read_text(encoding="utf-8")
    assert "heavy, short" in cli("bench", mine(), "--list")[1]
    assert "clt-fem bench" in cli("run", mine())[2]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("probes.bottom.w", "probes.top.w", ["targets[1]", "w_max", "probes.bottom.w"]),
        ("layers.3", "layers.0", ["targets[2]", "layers.1.tau_max to layers.5.tau_max"]),
        (MINE[MINE.index("[[targets]]") :], "", ["no target"]),
        ('tolerance = "0.1 %"', "", ["targets[1].tolerance", "missing"]),
        ('"0.1 %"', '"tight"', ["tolerance"]),
        ('"0.1 %"', "-1", ["above 0"]),
        ('"0.1 %"', "inf", ["tolerance"]),
        ("value = 11.82", "value = 0", ["absolute"]),
        ("value = 11.82", "valeu = 11.82", ['did you mean "value"']),
        ('case = "heavy"', 'case = "heavvy"', ['did you mean "heavy"']),
        ('"gamma"', '"exact"', ["targets[2]", "diaphragm"]),
        ('"10 kN/m2"', "10", ["cases.heavy", "no unit"]),
        ("strip.toml", "lost.toml", ["lost.toml"]),
    ],
)
def test_a_wrong_file_is_refused_with_the_cause(cli, mine, old, new, words):
    status, _, error = cli("bench", mine(old, new))
    assert status == 2
    assert all(word in error for word in ["mine.toml", *words]), error
