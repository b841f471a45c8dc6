"""Time whole processes side by side: clt-fem against CalculiX and stock scikit-fem.

    python benchmarks/speed.py [peers|growth] [--repeats N]

Every process gets two threads; figures are medians. Needs ccx and the extra `fast`.
"""

import argparse
import json
import os
import platform
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np

HERE = Path(__file__).parent
THREADS = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "2")
CLT_FEM = [sys.executable, "-m", "clt_fem"]
STRIP = (HERE.parent / "examples" / "floor-strip.toml").read_text(encoding="utf-8")
OPENING = (HERE / "opening.toml").read_text(encoding="utf-8")


class Timing(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def timed(command: list[str], folder: Path, repeats: int) -> Timing:
    """Return the median wall time and peak memory of a command."""
    runs = []
    for _ in range(repeats):
        with tempfile.TemporaryFile("w+") as output:
            start = time.perf_counter()
            child = subprocess.Popen(command, cwd=folder, stdout=output, env=os.environ | THREADS)
            _, status, usage = os.wait4(child.pid, 0)
            seconds = time.perf_counter() - start
            if status:
                sys.exit(f"failed: {' '.join(command)}")
            output.seek(0)
            runs.append(Timing(seconds, usage.ru_maxrss * 1024 / 1e6, output.read()))
    return Timing(
        median(r.seconds for r in runs), median(r.megabytes for r in runs), runs[0].output
    )


def strip(nx: int, ny: int, per_layer: int) -> str:
    return STRIP.replace("[40, 12]", f"[{nx}, {ny}]").replace(
        "per_layer = 1", f"per_layer = {per_layer}"
    )


def ours(text: str, solver: str, symmetry: bool, folder: Path, repeats: int) -> Timing:
    """Time `clt-fem run`; the banded solver is what the default install has."""
    (folder / "case.toml").write_text(
        f'{text}\n[analysis]\nsolver = "{solver}"\n', encoding="utf-8"
    )
    command = [*CLT_FEM, "run", "case.toml", "--json"]
    return timed(command + ["--no-symmetry"] * (not symmetry), folder, repeats)


def describe(timing: Timing) -> str:
    """Return the columns for symmetry, solver, time, memory and the estimate's error."""
    details = json.loads(timing.output)["details"]
    error = details["memory_estimate"] / 1e6 / timing.megabytes - 1
    cells = ", ".join(details["mirrors"]) or "none", details["solver"], f"{timing.seconds:.2f}"
    return " | ".join([*cells, f"{timing.megabytes:.0f}", f"{error:+.0%}"])


def against_peers(folder: Path, repeats: int) -> None:
    print("| case | mirrors | solver | s | MB | estimate | peer, s | peer, MB | faster |")
    print("|---|---|---|--:|--:|--:|--:|--:|--:|")
    for name, text, variants in (
        ("strip", STRIP, [("banded", True), ("banded", False)]),
        (
            "strip, six per layer",
            strip(40, 12, 6),
            [("banded", True), ("auto", True), ("auto", False)],
        ),
        ("plate with an opening", OPENING, [("auto", True), ("auto", False), ("banded", True)]),
    ):
        # In its own process, because a child's peak memory starts from its parent's.
        (folder / "case.toml").write_text(text, encoding="utf-8")
        timed([*CLT_FEM, "export", "case.toml", "deck.inp"], folder, 1)
        count = 3 * repeats if name == "strip" else repeats
        peers = {"CalculiX": timed(["ccx", "deck"], folder, count)}
        printed = np.loadtxt(folder / "deck.dat", skiprows=3)
        deflections = [-printed[:, 3].min()]
        if name == "strip":
            peers["scikit-fem"] = timed(
                [sys.executable, str(HERE / "stock_skfem.py")], folder, repeats
            )
            deflections.append(float(peers["scikit-fem"].output))
        for solver, symmetry in variants:
            timing = ours(text, solver, symmetry, folder, count)
            result = json.loads(timing.output)
            if not np.allclose(deflections, result["w_max"], rtol=1e-4):
                sys.exit(f"{name}: the answers differ: {result['w_max']} and {deflections}")
            for peer, theirs in peers.items():
                print(
                    f"| {name} ({result['unknowns']:,}) | {describe(timing)} "
                    f"| {peer} {theirs.seconds:.1f} "
                    f"| {theirs.megabytes:.0f} | {theirs.seconds / timing.seconds:.1f}× |",
                    flush=True,
                )


def growth(folder: Path, repeats: int) -> None:
    meshes = [(40, 12, 1), (60, 18, 1), (60, 18, 2), (80, 24, 2), (100, 30, 3), (120, 32, 4)]
    print("| unknowns | mirrors | solver | s | MB | estimate |\n|--:|---|---|--:|--:|--:|")
    fits = []
    for solver, symmetry, count in (("banded", True, 6), ("auto", True, 6), ("auto", False, 5)):
        timings = [ours(strip(*mesh), solver, symmetry, folder, repeats) for mesh in meshes[:count]]
        sizes = [json.loads(timing.output)["unknowns"] for timing in timings]
        for size, timing in zip(sizes, timings, strict=True):
            print(f"| {size:,} | {describe(timing)} |", flush=True)
        time_slope, memory_slope = np.polyfit(np.log(sizes), np.log([t[:2] for t in timings]), 1)[0]
        fits.append(
            f"{solver}, symmetry {symmetry}: time ~ n^{time_slope:.2f}, "
            f"memory ~ n^{memory_slope:.2f}"
        )
    print("", *fits, sep="\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", nargs="?", choices=("peers", "growth"), default="peers")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    with tempfile.TemporaryDirectory() as scratch:
        (against_peers if arguments.study == "peers" else growth)(Path(scratch), arguments.repeats)
