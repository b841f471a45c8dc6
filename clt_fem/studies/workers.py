"""Running cases in other processes: on the local cores, or on a Dask cluster."""

from collections.abc import Generator, Mapping
from contextlib import closing
from functools import partial
from typing import Any

from ..base.errors import InputError, SolveError
from ..methods.dispatch import solve
from ..model.case import Case
from ..solvers.pardiso import pardiso_problem
from .processes import in_processes

Row = dict[str, Any]
Finished = Generator[tuple[str, Row], None, None]


def failure(error: BaseException) -> Row:
    """Return the row of a run that failed."""
    is_ours = isinstance(error, InputError | SolveError)
    text = str(error).strip().split("\n")[0]
    return {"status": "failed", "error": text if is_ours else f"{type(error).__name__}: {text}"}


def run_case(tables: dict[str, Any], method: str) -> Row:
    """Solve one case, and return its columns."""
    try:
        result = solve(Case(**tables), method)
        maxima = result.headline()
        return {
            "status": "ok",
            "error": "",
            **{name: value for name, (value, _) in maxima.items()},
            "reaction": result.reaction,
            **{f"frequency_{n}": hertz for n, hertz in enumerate(result.frequencies, start=1)},
            **{f"w_{name}_probe": probe.w for name, probe in result.probes.items()},
            "mesh_dependent": "; ".join(
                f"{name}: {cause}" for name, (_, cause) in maxima.items() if cause
            ),
            "warnings": " ".join(result.warnings),
        }
    except Exception as error:
        return failure(error)


def _run_on_borrowed_worker(tables: dict[str, Any], method: str) -> Row:
    """Solve one case on one thread, and give the worker its own threads back afterwards."""
    import scipy.linalg  # noqa: F401  (a BLAS must be loaded before it can be limited)
    from threadpoolctl import threadpool_limits

    pardiso_problem()  # and so must MKL
    with threadpool_limits(1):
        return run_case(tables, method)


def run_locally(cases: Mapping[str, dict[str, Any]], method: str, jobs: int | None) -> Finished:
    """Yield each case's key and row as it ends."""
    tasks = {key: partial(run_case, tables, method) for key, tables in cases.items()}
    with closing(in_processes(tasks, jobs)) as ended:
        for key, future in ended:
            error = future.exception()
            yield key, failure(error) if error else future.result()


def run_on_cluster(cases: Mapping[str, dict[str, Any]], method: str, scheduler: str) -> Finished:
    """Yield each case's key and row as it ends. Dask repeats the runs of a lost worker."""
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError('--scheduler needs Dask; install the extra "cluster"') from None
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(f"no Dask scheduler answers at {scheduler}; check the address") from None
    with client:
        keys = {
            client.submit(_run_on_borrowed_worker, tables, method, pure=False): key
            for key, tables in cases.items()
        }
        for future in as_completed(keys, loop=client.loop):
            try:
                row = future.result()
            except Exception as error:
                row = failure(error)
            yield keys.pop(future), row
