"""The simply supported plate benchmark: print its Tables 2 and 3, and draw the figures.

python benchmarks/plate_strip.py [FOLDER]
"""

import sys

from clt_fem import Case, Load, Material, Mesh, Panel, Support, solve

# w in mm; bending stress, shear in layer 3 and rolling shear in MPa
PUBLISHED = {
    "gamma": (11.77, 4.313, 0.097, 0.091),
    "shear-analogy": (11.83, 4.301, 0.099, 0.088),
    "solid": (11.82, 4.304, 0.097, 0.089),
}
TABLES = {"Table 2: beam theory": ("gamma", "shear-analogy"), "Table 3: 3D elements": ("solid",)}

strip = Case(
    title="Plate benchmark",
    panel=Panel(
        length=4800, width=1000, layup="32-32-32-32-32", material="spruce", edge_glued=False
    ),
    materials={"spruce": Material(E1=11600, E2=387, E3=387, G12=720, G13=720, G23=72)},
    supports=[Support(x=x, type="simple") for x in (0, 4800)],
    loads=[Load(value="5 kN/m2")],
    mesh=Mesh(divisions=(40, 12), per_layer=1),
)
# The published 3D model stands on stiff springs.
on_springs = strip.changed({"supports.1.stiffness+supports.2.stiffness": "1e8 N/mm"})
results = {m: solve(on_springs if m == "solid" else strip, m) for m in PUBLISHED}

for title, methods in TABLES.items():
    print(f"\n{title:<26}{'w [mm]':>10}{'sigma [MPa]':>13}{'tau [MPa]':>11}{'rolling [MPa]':>15}")
    for method in methods:
        top, cross, middle, *_ = results[method].layers
        computed = results[method].w_max, top.sigma_max, middle.tau_max, cross.tau_rolling_max
        print("{:<26}{:10.3f}{:13.4f}{:11.4f}{:15.4f}".format(method, *computed))
        print("{:<26}{:9.2f}{:13.3f}{:11.3f}{:15.3f}".format("  published", *PUBLISHED[method]))

folder = sys.argv[1] if len(sys.argv) > 1 else "plate-strip"
notes = results["solid"].save(folder)
print(f"\nThe figures are in {folder}", *notes, sep="\n")
