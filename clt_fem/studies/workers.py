"""Running cases in other processes: on the local cores, or on a Dask cluster."""

import os
import signal
import threading
import time
from collections.abc import Generator, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager
from typing import Any

from ..fe.methods import solve
from ..fe.pardiso import pardiso_problem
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
    """Solve one case on one thread, and give the worker its own threads back afterwards.

    The runs already fill the cores, and one thread rounds alike on every worker.
    """
    import scipy.linalg  # noqa: F401  (a BLAS must be loaded before it can be limited)
    from threadpoolctl import threadpool_limits

    pardiso_problem()  # and so must MKL
    with threadpool_limits(1):
        return run_case(tables, method)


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


@contextmanager
def _safe_path() -> Iterator[None]:
    """Keep the processes that start meanwhile, loky's own too, from importing a user's files."""
    was_set = "PYTHONSAFEPATH" in os.environ
    os.environ.setdefault("PYTHONSAFEPATH", "1")
    try:
        yield
    finally:
        if not was_set:
            del os.environ["PYTHONSAFEPATH"]


def run_locally(cases: Mapping[str, dict[str, Any]], method: str, jobs: int | None) -> Finished:
    """Yield each case's key and row as it ends."""
    import loky

    def new_worker() -> Any:
        # One pool for each worker: a pool that loses a process fails everything in it.
        with _safe_path():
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
                with _safe_path():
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
            client.submit(_run_on_borrowed_worker, tables, method, pure=False): key
            for key, tables in cases.items()
        }
        for future in as_completed(keys, loop=client.loop):
            try:
                row = future.result()
            except Exception as error:
                row = failure(error)
            yield keys.pop(future), row
