"""The solid model against CalculiX on the same deck."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from ..base.arrays import Array
from ..base.errors import SolveError
from ..mesh.element import BRICK
from ..methods.dispatch import solve
from ..methods.solid import build_solid
from .sheet import Sheet, SkippedError


def solve_deck(deck: Path) -> Array:
    """Run CalculiX on a deck, and return the displacements (nodes, 3) that it prints."""
    program = shutil.which("ccx")
    if program is None:
        raise SkippedError("CalculiX (ccx) is not installed; Debian's package is calculix-ccx")
    single = os.environ | {"OMP_NUM_THREADS": "1"}
    run = subprocess.run(
        [program, deck.stem],
        cwd=deck.parent,
        capture_output=True,
        text=True,
        env=single,
        check=False,
    )
    if run.returncode or "*ERROR" in run.stdout:
        raise SolveError(f"CalculiX failed on {deck.name}: {run.stdout[-400:]}")
    lines = [line.split() for line in deck.with_suffix(".dat").read_text().splitlines()]
    return np.array(
        [line[1:] for line in lines if len(line) == 4 and line[0].isdigit()], dtype=float
    )


def run(sheet: Sheet) -> None:
    for label, case in sheet.cases.items():
        with tempfile.TemporaryDirectory() as folder:
            deck = Path(folder, "model.inp")
            sheet.write_deck(case, deck)
            theirs = solve_deck(deck)
        mesh, field = build_solid(case).solid.mesh, solve(case).field
        ours = mesh.per_node(
            field.displacement[field.cells.solid][:, BRICK.plan_stations, BRICK.stations[:, 2]]
        )
        sheet.add(
            f"{label}: difference",
            abs(ours - theirs).max() / abs(theirs).max(),
            0,
            tolerance="same-mesh",
        )
