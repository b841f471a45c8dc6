"""What is written can be read back, and is never half written."""

import json
import subprocess
import sys

import meshio
import numpy as np
import pytest
import pyvista
from panels import ROOT, STRIP_FILE, strip
from PIL import Image

import clt_fem
from clt_fem.model.files import write_table
from clt_fem.output import folder
from clt_fem.output.vtu import write_vtu

SMALL = strip(mesh={"divisions": [16, 8]}, openings=[{"x": [600, 1200], "y": [250, 500]}])
VOLUME = (4800 * 1000 - 600 * 250) * 160
EDGES = [
    (0, 1),
    (1, 2),
    (2, 3),
    (3, 0),
    (4, 5),
    (5, 6),
    (6, 7),
    (7, 4),
    (0, 4),
    (1, 5),
    (2, 6),
    (3, 7),
]


def assert_valid_bricks(points, cells):
    corners = points[cells]
    assert corners[:, 8:] == pytest.approx(corners[:, EDGES].mean(axis=2))
    volumes = np.linalg.det(corners[:, [1, 3, 4]] - corners[:, :1])
    assert volumes.min() > 0
    assert volumes.sum() == pytest.approx(VOLUME)


@pytest.mark.parametrize("suffix", [".vtu", ".msh"])
def test_meshes_read_back(tmp_path, suffix):
    clt_fem.export(SMALL, tmp_path / f"mesh{suffix}")
    mesh = meshio.read(tmp_path / f"mesh{suffix}", "gmsh" if suffix == ".msh" else None)
    assert_valid_bricks(mesh.points, mesh.cells_dict["hexahedron20"])
    assert np.unique(next(iter(mesh.cell_data.values()))).tolist() == [1, 2, 3, 4, 5]


def test_the_deck_keeps_to_the_shared_syntax(tmp_path):
    clt_fem.export(SMALL.changed({"title": "a\n*STEP"}), tmp_path / "model.inp")
    text = (tmp_path / "model.inp").read_text(encoding="ascii")
    data = [line.rstrip(",").split(",") for line in text.splitlines()[3:] if line[0] != "*"]
    assert max(map(len, data)) <= 16
    assert max(len(entry.strip()) for line in data for entry in line) <= 20
    assert text.count("\n*STEP") == 1
    nodes, elements = (block.split("\n", 1)[1] for block in text.split("\n*")[2:4])
    points = np.loadtxt(nodes.splitlines(), delimiter=",")[:, 1:]
    cells = np.array(elements.replace(",", " ").split(), dtype=int).reshape(-1, 21)
    assert "TYPE=C3D20R," in text
    assert_valid_bricks(points, cells[:, 1:] - 1)


def test_the_committed_deck_is_current(tmp_path):
    clt_fem.export("plate-strip", tmp_path / "model.inp")
    fresh, committed = (
        path.read_text().split("*CLOAD")[0].split("*NODE, NSET=SPRING")[0]
        for path in (tmp_path / "model.inp", ROOT / "meshes" / "plate-strip.inp")
    )
    assert fresh.splitlines()[2:] == committed.splitlines()[2:]


def test_the_vtu_keeps_the_jump_between_layers(tmp_path):
    result = clt_fem.solve(SMALL)
    write_vtu(result, tmp_path / "result.vtu")
    grid = pyvista.read(tmp_path / "result.vtu")
    assert_valid_bricks(np.asarray(grid.points), grid.cell_connectivity.reshape(-1, 20))
    on_glue_line = np.isclose(grid.points, (2400, 750, 48)).all(axis=1)
    above = result.probe(2400, 750, 48).stress[0]
    assert sorted(grid["stress"][on_glue_line, 0]) == pytest.approx([above, 0], abs=1e-3)
    assert above < -2
    assert grid["w"].max() == pytest.approx(result.w_max)


def test_out_writes_numbers_and_pictures(cli, tmp_path, program):
    program("xvfb-run")  # comes with the OpenGL libraries
    status, out, _ = cli("run", STRIP_FILE, "--out", "out", "--json")
    stored = json.loads((tmp_path / "out" / "result.json").read_text())
    assert status == 0
    assert clt_fem.Case(**stored.pop("case")) == clt_fem.read_case(STRIP_FILE)
    assert stored == json.loads(out)
    pictures = list((tmp_path / "out").glob("*.png"))
    assert len(pictures) == 8
    assert all(np.asarray(Image.open(path).convert("L")).std() > 15 for path in pictures)


def test_an_abort_for_lack_of_opengl_costs_only_the_3d_pictures(cli, tmp_path, monkeypatch):
    (tmp_path / "out").mkdir()
    for earlier in ("result.json", "tau.png"):
        (tmp_path / "out" / earlier).write_text("of another case")
    run = subprocess.run
    monkeypatch.setattr(
        subprocess,
        "run",
        lambda _, **keys: run([sys.executable, "-c", "import os; os.abort()"], **keys),
    )
    status, _, error = cli("run", STRIP_FILE, "--method", "gamma", "--out", "out")
    assert (status, "OpenGL is not available" in error) == (0, True)
    assert {p.name for p in (tmp_path / "out").iterdir()} == {
        "result.json",
        "result.vtu",
        "plan.png",
        "profiles.png",
    }


def test_a_failure_leaves_earlier_files_alone(tmp_path, monkeypatch):
    (tmp_path / "result.json").write_text("earlier")

    def full_disk(figure):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(folder, "as_png", full_disk)
    with pytest.raises(clt_fem.InputError, match="No space"):
        clt_fem.solve(strip(), "gamma").save(tmp_path)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [
        ("result.json", "earlier")
    ]


def test_text_stays_text_in_a_spreadsheet(tmp_path):
    write_table(
        tmp_path / "t.csv", [{"=a": "=1+1", "b": "@x", "c": -2.5, "d": "30-10-30", "e": "40-20-40"}]
    )
    assert (tmp_path / "t.csv").read_text().splitlines() == [
        "'=a,b,c,d,e",
        "'=1+1,'@x,-2.5,'30-10-30,40-20-40",
    ]
