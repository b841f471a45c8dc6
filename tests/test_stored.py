"""Files that users stored with a released format still open. Never regenerate them."""

import json
from pathlib import Path

import pytest

import clt_fem
from clt_fem.output.pictures.scene import Scene, read_result


@pytest.mark.parametrize(
    "folder", sorted(Path(__file__).parent.glob("stored/*")), ids=lambda path: path.name
)
def test_a_stored_case_and_result_open(folder):
    case = clt_fem.read_case(folder / "case.toml")
    stored = json.loads((folder / "result.json").read_text(encoding="utf-8"))
    fresh = clt_fem.solve(case).to_dict()
    assert clt_fem.Case(**stored.pop("case")) == case
    assert set(stored) <= set(fresh)
    assert fresh["w_max"] == pytest.approx(stored["w_max"], rel=1e-6)
    scene = Scene(read_result(folder / "result.vtu"))
    assert scene.surface()["shown"].max() == pytest.approx(stored["w_max"], rel=1e-3)
    assert "mode_1" in scene.fields
