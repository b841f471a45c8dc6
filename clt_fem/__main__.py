"""`python -m clt_fem` is `clt-fem`."""

from .cli.main import main

if __name__ == "__main__":
    main()
