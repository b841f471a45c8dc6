"""Cross-laminated timber in 3D, beside the beam and plate theories. N, mm, MPa.

These names are the public interface. They load on first use, so that the command line
starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .model.version import VERSION

if TYPE_CHECKING:
    from .api import (
        Result as Result,
        bench as bench,
        export as export,
        report as report,
        solve as solve,
        view as view,
    )
    from .design.check import check as check
    from .model.boards import Boards as Boards, Scatter as Scatter
    from .model.case import Case as Case, Layer as Layer, Panel as Panel
    from .model.casefile import read_case as read_case
    from .model.errors import (
        InputError as InputError,
        NotApplicableError as NotApplicableError,
        SolveError as SolveError,
    )
    from .model.material import Material as Material
    from .model.placed import Load as Load, Opening as Opening, Support as Support
    from .model.settings import Analysis as Analysis, Design as Design, Mesh as Mesh, Plate as Plate
    from .studies.bending import (
        four_point_test as four_point_test,
        three_point_test as three_point_test,
    )
    from .studies.comparison import compare as compare
    from .studies.convergence import converge as converge
    from .studies.joints import joint_test as joint_test
    from .studies.optimise import optimise as optimise
    from .studies.rolling_shear import rolling_shear_test as rolling_shear_test
    from .studies.section import section as section
    from .studies.sweep import sweep as sweep

_MODULES = {
    "api": "Result bench export report solve view",
    "design.check": "check",
    "model.boards": "Boards Scatter",
    "model.case": "Case Layer Panel",
    "model.casefile": "read_case",
    "model.errors": "InputError NotApplicableError SolveError",
    "model.material": "Material",
    "model.placed": "Load Opening Support",
    "model.settings": "Analysis Design Mesh Plate",
    "studies.bending": "four_point_test three_point_test",
    "studies.comparison": "compare",
    "studies.convergence": "converge",
    "studies.joints": "joint_test",
    "studies.optimise": "optimise",
    "studies.rolling_shear": "rolling_shear_test",
    "studies.section": "section",
    "studies.sweep": "sweep",
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names.split()}

__version__ = VERSION

if not TYPE_CHECKING:
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f".{_HOMES[name]}", __name__), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
