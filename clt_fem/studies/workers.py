"""Running cases in other processes: on the local cores, or on a Dask cluster."""

import os
import signal
import threading
import time
from collections.abc import Generator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any

from ..fe.methods import solve
from ..model.case import Case
from ..model.errors import InputError, SolveError

Row = dict[str, Any]
Finished = Generator[tuple[str, Row], None, None]
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def failure(error: BaseException) -> Row:
    """Return the row of a run that failed."""
    is_ours = isinstance(error, InputError | SolveError)
    text = str(error).strip().split("\n")[0]
    return {"status": "failed", "error": text if is_ours else f"{type(error).__name__}: {text}"}


def run_case(tables: dict[str, Any], method: str) -> Row:
    """Solve one case on one thread, and return its columns."""
    import scipy.linalg  # noqa: F401  (a BLAS must be loaded before it can be limited)
    from threadpoolctl import threadpool_limits

    # The runs already fill the cores, and one thread rounds alike on every worker.
    os.environ.update(_ONE_THREAD)
    threadpool_limits(1)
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


def _follow_parent(parent: int) -> None:
    """Leave Ctrl-C to the parent process, and end when it does, even if it is killed."""
    import psutil

    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        try:
            while psutil.Process(parent).status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        finally:
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def run_locally(cases: Mapping[str, dict[str, Any]], method: str, jobs: int | None) -> Finished:
    """Yield each case's key and row as it ends."""
    import loky

    def new_worker() -> Any:
        # One pool for each worker: a pool that loses a process fails everything in it.
        return loky.ProcessPoolExecutor(
            1, initializer=_follow_parent, initargs=(os.getpid(),), env=_ONE_THREAD
        )

    waiting = list(cases.items())[::-1]
    idle = [new_worker() for _ in range(min(jobs or loky.cpu_count(), len(waiting)))]
    running: dict[Future[Row], tuple[str, Any]] = {}
    try:
        while waiting or running:
            while waiting and idle:
                (key, tables), worker = waiting.pop(), idle.pop()
                running[worker.submit(run_case, tables, method)] = key, worker
            for future in wait(running, timeout=0.5, return_when=FIRST_COMPLETED).done:
                key, worker = running.pop(future)
                error = future.exception()
                idle.append(new_worker() if error else worker)
                yield key, failure(error) if error else future.result()
    finally:
        for worker in (*idle, *(worker for _, worker in running.values())):
            worker.shutdown(kill_workers=True)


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
            client.submit(run_case, tables, method, pure=False): key
            for key, tables in cases.items()
        }
        for future in as_completed(keys, loop=client.loop):
            try:
                row = future.result()
            except Exception as error:
                row = failure(error)
            yield keys.pop(future), row
