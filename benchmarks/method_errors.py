"""Map each method's error against slenderness, for docs/method-errors.png."""

from pathlib import Path

import matplotlib.pyplot as plt

import clt_fem

DEPTH = 160
RATIOS = (5, 7, 10, 14, 20, 28, 40)
STYLES = {
    "gamma": "o-",
    "shear-analogy": "s-",
    "timoshenko": "^-",
    "plate": "x:",
    "shear-formula": "v--",
}


def cases(span: float) -> dict[str, clt_fem.Case]:
    """Concentrated forces act over one depth, since a line's 3D stress has no limit."""
    single = clt_fem.Case(
        panel={
            "length": span,
            "width": 400,
            "layup": "32-32-32-32-32",
            "material": "C24",
            "edge_glued": False,
        },
        supports=[{"x": 0, "type": "simple"}, {"x": span, "type": "simple"}],
        loads=[{"value": "5 kN/m2"}],
        mesh={"per_layer": 2},
    )
    inner = {"x": [span - DEPTH / 2, span + DEPTH / 2], "type": "bearing"}
    return {
        "uniform load": single,
        "load at mid-span": single.changed(
            {"loads": [{"value": "10 kN", "x": [(span - DEPTH) / 2, (span + DEPTH) / 2]}]}
        ),
        "two spans, uniform load": single.changed(
            {
                "panel.length": 2 * span,
                "supports": [*single.supports[:1], inner, {"x": 2 * span, "type": "simple"}],
            }
        ),
    }


figure, axes = plt.subplots(3, 3, figsize=(11, 9), sharex=True, layout="constrained")
for column, title in enumerate(cases(1000)):
    comparisons = [clt_fem.compare(cases(ratio * DEPTH)[title]) for ratio in RATIOS]
    quantities = {
        "w_max": "deflection",
        "sigma_max": "bending stress",
        "tau_rolling_max": "rolling shear",
    }
    for row, (key, name) in enumerate(quantities.items()):
        panel = axes[row, column]
        for colour, (method, style) in enumerate(STYLES.items()):
            if method in comparisons[0].results:
                errors = [100 * comparison.deviations(method)[key] for comparison in comparisons]
                panel.plot(RATIOS, errors, style, color=f"C{colour}", label=method, markersize=4)
        panel.axhline(0, color="0.2", linewidth=0.8)
        panel.grid(alpha=0.25)
        panel.set(
            title=title if row == 0 else "",
            ylabel=f"{name}: error [%]",
            xlabel="L/h [-]" * (row == 2),
        )
figure.legend(
    *axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=5, frameon=False
)
figure.savefig(Path(__file__).parent.parent / "docs" / "method-errors.png", dpi=100)
