"""The plate benchmark by scikit-fem's own assembly and solver; prints w in mm."""

from pathlib import Path

import skfem

import clt_fem

case = clt_fem.read_case(Path(__file__).parent.parent / "examples" / "floor-strip.toml")
model = clt_fem.to_skfem(case)
displacement = skfem.solve(*skfem.condense(model.stiffness, model.forces, D=model.fixed))
print(-displacement[model.basis.split_indices()[2]].min())
