"""`python -m clt_fem` is `clt-fem`."""

import os
import sys

if __name__ == "__main__":
    # With -m, Python looks in the current folder first, where a user's random.py may lie.
    if not sys.flags.safe_path and sys.path[0] in ("", os.getcwd()):  # noqa: PTH109
        del sys.path[0]
    from .cli.main import main

    main()
