"""The plate benchmark with nothing but scikit-fem's own assembly and solver; prints w in mm."""

import numpy as np
import skfem

LENGTH, WIDTH, LAYER, LOAD = 4800, 1000, 32, 0.005
# xx, yy, zz, yz, xz, xy; without Poisson's ratios the stiffness is diagonal.
ALONG = np.array([11600, 1, 387, 72, 720, 720])
ACROSS = np.array([1, 11600, 387, 720, 72, 720])


def strain(u: skfem.DiscreteField) -> np.ndarray:
    g = u.grad
    return np.array(
        [g[0, 0], g[1, 1], g[2, 2], g[1, 2] + g[2, 1], g[0, 2] + g[2, 0], g[0, 1] + g[1, 0]]
    )


lines = np.linspace(0, LENGTH, 41), np.linspace(0, WIDTH, 13), LAYER * np.arange(6.0)
mesh = skfem.MeshHex.init_tensor(*lines)
element = skfem.ElementVector(skfem.ElementHexS2())
basis = skfem.Basis(mesh, element, intorder=3)
is_cross = mesh.p[2, mesh.t].mean(axis=0) // LAYER % 2 == 1
moduli = np.where(is_cross, ACROSS[:, None], ALONG[:, None])[..., None]

stiffness = skfem.BilinearForm(
    lambda u, v, _: (moduli * strain(u) * strain(v)).sum(axis=0)
).assemble(basis)
top = skfem.FacetBasis(
    mesh, element, facets=mesh.facets_satisfying(lambda p: p[2] == 5 * LAYER), intorder=3
)
forces = skfem.LinearForm(lambda v, _: -LOAD * v[2]).assemble(top)

ends = basis.get_dofs(lambda p: (p[0] == 0) | (p[0] == LENGTH)).all("u^3")
corner, far = (np.argmin(abs(mesh.p.T - (x, 0, 0)).sum(axis=1)) for x in (0, LENGTH))
pins = basis.nodal_dofs[[0, 1, 1], [corner, corner, far]]
displacement = skfem.solve(*skfem.condense(stiffness, forces, D=np.concatenate([ends, pins])))
print(-displacement[basis.nodal_dofs[2]].min())
