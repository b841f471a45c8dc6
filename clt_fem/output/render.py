"""3D pictures of a result, made in a child process: without OpenGL, VTK aborts its own."""

import sys
from pathlib import Path

import numpy as np

from .child import run_in_child
from .quantities import QUANTITIES
from .scene import Scene, look_at, read_result

PICTURES = ("w", "sigma-x", "tau", "tau-rolling", "tau-close-up", "tau-rolling-close-up")


def render_pictures(vtu: Path, prefix: str) -> list[str]:
    """Write PNG files beside a result's VTU; return a note if that was not possible."""
    cause = run_in_child(__name__, vtu, prefix)
    if cause is None:
        return []
    return [
        f"No 3D pictures: {cause}. The numbers, the VTU file and the other figures are written."
    ]


def _named(layers: tuple[int, ...]) -> str:
    return "Layer" + "s" * (len(layers) > 1) + " " + ", ".join(map(str, layers))


def _scenes(vtu: Path) -> dict[str, tuple[Scene, str]]:
    grid = read_result(vtu)
    layers, angles = np.asarray(grid["layer"]), np.asarray(grid["angle"])
    is_cross = (angles - angles[layers == 1][0]) % 180 != 0
    along = tuple(np.unique(layers[~is_cross]).tolist())
    across = tuple(np.unique(layers[is_cross]).tolist()) or along
    x, y, _ = grid.points[abs(QUANTITIES["tau_23"].pick(grid["layer_stress"])).round(9).argmax()]
    low, high = np.reshape(grid.bounds, (3, 2)).T
    reach = 2.5 * (high[2] - low[2])
    start = np.clip((x - reach / 2, y - reach / 2), 0, np.maximum(high[:2] - reach, 0))
    window = (start[0], start[0] + reach), (start[1], start[1] + reach)
    x0, x1, y0, y1, _, _ = Scene(grid, window=window).surface().bounds
    near = f"x = {x0:.0f} to {x1:.0f}, y = {y0:.0f} to {y1:.0f} mm"
    whole = f"{high[0]:g} x {high[1]:g} x {2 * high[2]:g} mm"
    scenes = (
        (Scene(grid, "w", deform=0.6), f"Deflection, exaggerated; {whole}"),
        (Scene(grid, "sigma_x", explode=0.5), f"All layers, drawn apart; {whole}"),
        (Scene(grid, "tau_13", along, explode=0.5), f"{_named(along)}, drawn apart; {whole}"),
        (Scene(grid, "tau_23", across, explode=0.5), f"{_named(across)}, drawn apart; {whole}"),
        (Scene(grid, "tau_13", along, explode=0.03, window=window), f"{_named(along)}; {near}"),
        (Scene(grid, "tau_23", across, explode=0.03, window=window), f"{_named(across)}; {near}"),
    )
    return dict(zip(PICTURES, scenes, strict=True))


def _main(vtu: Path, prefix: str) -> None:
    import pyvista

    for name, (scene, caption) in _scenes(vtu).items():
        plotter = pyvista.Plotter(off_screen=True, window_size=[1100, 720])
        scene.draw(plotter)
        look_at(plotter)
        plotter.camera.SetWindowCenter(0, -0.1)
        plotter.add_text(caption + scene.caution, font_size=10, color="black")
        plotter.screenshot(vtu.with_name(f"{prefix}{name}.png"))
        plotter.close()


if __name__ == "__main__":
    _main(Path(sys.argv[1]), sys.argv[2])
