"""Cross-laminated timber in 3D, beside the beam and plate theories. N, mm, MPa.

The names in `__init__.pyi` are the public interface. They load on first use, so that the
command line starts quickly.
"""

import lazy_loader

from .base.version import VERSION

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
__version__ = VERSION
