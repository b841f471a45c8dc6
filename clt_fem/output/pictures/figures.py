"""Figures of a result: maps in plan, profiles through the thickness, and mode shapes."""

import numpy as np
from matplotlib.figure import Figure

from ...base.arrays import Array
from ...results.result import Result
from ...studies.comparison import solve_each
from ..tables.table import without_round_off
from .canvas import LINE_STYLES, label, mark_peak, new_figure
from .cuts import cut_figure
from .drawing import draw_lifted
from .forces import force_figure, reaction_figure
from .maps import draw_level, plan_panels
from .peaks import inside_peak_cell
from .quantities import QUANTITIES


def plan_figure(result: Result) -> Figure:
    """Return the deflection and the three stresses, each at the height of its maximum."""
    figure, panels = plan_panels(result.case, 4 + bool(result.moisture))
    keys = {"w": None, "sigma_11": "sigma_max", "tau_13": "tau_max", "tau_23": "tau_rolling_max"}
    for axes, (name, key) in zip(panels, keys.items(), strict=False):
        quantity = QUANTITIES[name]
        layer, peak_name = result.governing(key) if key else (None, "w_max")
        value, (x, y, z) = result.peaks[peak_name]
        draw_level(axes, result, quantity.of(result), z, layer, f"[{quantity.unit}]")
        mark_peak(axes, x, y)
        where = "" if layer is None else f", layer {layer + 1}, z = {round(z) + 0:d} mm"
        flag = ", mesh-dependent" * (peak_name in result.mesh_dependent)
        peak = f"peak {without_round_off(value):.4g} {quantity.unit}"
        axes.set_title(f"{quantity.label}{where}\n{peak}{flag}", fontsize=10)
    if result.moisture:
        tension, quantity = result.moisture.tension, QUANTITIES["sigma_22"]
        draw_level(
            panels[4], result, quantity.of(result), tension.at[2], tension.layer - 1, "[MPa]"
        )
        panels[4].set_title(f"{quantity.label}, layer {tension.layer}", fontsize=10)
    draw_lifted(panels[0], [support.lifted_place for support in result.supports])
    return figure


def _shapes_figure(result: Result, shapes: list[tuple[str, Array, bool]]) -> Figure:
    """Draw the first six shapes, each with its title and whether it lies in the plane."""
    figure, panels = plan_panels(result.case, min(len(shapes), 6))
    for axes, (title, shape, is_in_plane) in zip(panels, shapes, strict=False):
        motion = np.linalg.norm(shape, axis=-1) if is_in_plane else -shape[..., 2]
        bar = "motion, scaled [-]" if is_in_plane else "w, scaled [-]"
        draw_level(axes, result, motion, result.field.cells.stack.z[-1], None, bar)
        axes.set_title(title + ", in-plane" * is_in_plane, fontsize=10)
    return figure


def modes_figure(result: Result) -> Figure:
    plan = result.field.cells.plan
    shapes = [
        (f"mode {n}: {mode.frequency:.4g} Hz", mode.displacement(plan), mode.vertical_share <= 0.5)
        for n, mode in enumerate(result.modes, start=1)
    ]
    return _shapes_figure(result, shapes)


def buckling_figure(result: Result) -> Figure:
    shapes = [
        (f"buckling {n}: factor {buckle.factor:.4g}", buckle.displacement, buckle.is_in_plane)
        for n, buckle in enumerate(result.buckles, start=1)
    ]
    return _shapes_figure(result, shapes)


def profile_figure(result: Result) -> Figure:
    """Return normal and shear stress through the thickness, beside the beam methods that apply."""
    others = solve_each(
        result.case, [m for m in ("gamma", "shear-analogy") if m != result.method]
    ).results
    layup, figure = result.case.layup, new_figure(10, 4.6)
    for column, key in enumerate(("sigma_max", "tau_rolling_max"), start=1):
        layer, peak_name = result.governing(key)
        x, y = inside_peak_cell(result, key)
        names = ("sigma_x", "sigma_y") if column == 1 else ("tau_xz", "tau_yz")
        sizes = [
            abs(
                np.nan_to_num(result.field.column(QUANTITIES[n].of(result), x, y))[
                    result.field.cells.stack.layer == layer
                ]
            ).max()
            for n in names
        ]
        quantity = QUANTITIES[names[int(np.argmax(sizes))]]
        axes = figure.add_subplot(1, 2, column)
        for style, shown in zip(LINE_STYLES, (result, *others.values()), strict=False):
            z, values = shown.field.profile(quantity.of(shown), x, y)
            name = shown.method + ", nodal" * (shown.shear_stresses == "nodal")
            axes.plot(without_round_off(values), z, style, label=name)
        for is_along, top, bottom in zip(
            layup.runs_like(0), layup.faces, layup.faces[1:], strict=False
        ):
            if not is_along:
                axes.axhspan(bottom, top, color="0.92", zorder=0)
        axes.axvline(0, color="0.3", linewidth=0.6)
        axes.set_ylim(layup.faces[-1], layup.faces[0])
        flag = " (mesh-dependent)" * (peak_name in result.mesh_dependent)
        what = "stress along the grain" if column == 1 else "rolling shear"
        title = f"Largest {what}{flag}\nx = {x:z.0f}, y = {y:z.0f} mm"
        label(axes, f"{quantity.label} [MPa]", "z [mm]; cross layers shaded", title)
        axes.locator_params(axis="x", nbins=6)
    figure.legend(
        *axes.get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False
    )
    return figure


def result_figures(result: Result) -> dict[str, Figure]:
    """Return every figure of a result by name."""
    figures = {"plan": plan_figure(result), "profiles": profile_figure(result)}
    figures |= {"forces": force_figure(result), "reactions": reaction_figure(result)}
    for name, key in (("tau", "tau_max"), ("tau-rolling", "tau_rolling_max")):
        figures[name] = cut_figure(result, key)
        figures[f"{name}-close-up"] = cut_figure(result, key, close_up=True)
    figures |= {"buckling": buckling_figure(result)} if result.buckles else {}
    return figures | ({"modes": modes_figure(result)} if result.modes else {})
