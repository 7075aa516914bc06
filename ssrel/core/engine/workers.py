"""Running the pieces of a study here, in other processes or on a Dask cluster."""

import multiprocessing
import os
import sys
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from typing import NamedTuple

import joblib

from ssrel.core.engine.job import Job
from ssrel.core.engine.tally import Tally
from ssrel.core.io.errors import InputError

_WATCH_SECONDS = 0.2  # between looks at the parent: soon for a person, and no load on a worker
_CONNECT_SECONDS = 10  # long enough for a busy scheduler, and short enough for a mistyped address


class WorkerPool(NamedTuple):
    """Workers, and the error by which they report that one of them was killed."""

    run: joblib.Parallel
    killed: type[Exception]


@contextmanager
def tallies(
    jobs: Iterable[Job], processes: int, scheduler: str | None
) -> Iterator[Iterator[Sequence[Tally]]]:
    """The tallies of every piece of every job, in order, whatever order they finish in."""
    opened = _local_pool(processes) if scheduler is None else _dask_pool(scheduler)
    with opened as pool:
        tasks = (joblib.delayed(job.run_piece)(start) for job in jobs for start in job.pieces)
        try:
            yield pool.run(tasks)
        except pool.killed:
            raise ChildProcessError(
                "a worker process was killed, perhaps for lack of memory. Run the study again: "
                "with an out folder, it resumes from the designs that were finished"
            ) from None


@contextmanager
def _local_pool(processes: int) -> Iterator[WorkerPool]:
    """With one process, joblib runs the pieces in this one."""
    parallel = joblib.Parallel(
        processes,
        return_as="generator",
        batch_size=1,
        initializer=_end_with_parent,
        initargs=(os.getpid(),),
    )
    yield WorkerPool(parallel, BrokenExecutor)


@contextmanager
def _dask_pool(scheduler: str) -> Iterator[WorkerPool]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError('a scheduler needs Dask: pip install ".[dask]"') from None
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {scheduler!r}: {error}") from None
    with client, joblib.parallel_config(backend="dask"):
        on_all_workers = joblib.Parallel(n_jobs=-1, return_as="generator", batch_size=1)
        yield WorkerPool(on_all_workers, KilledWorker)


def _end_with_parent(parent: int) -> None:
    """A parent that is killed cannot stop its workers, so each one watches for that."""

    def watch() -> None:
        if sys.platform == "win32":  # where an orphan keeps its parent's number
            multiprocessing.parent_process().join()
        else:
            while os.getppid() == parent:
                time.sleep(_WATCH_SECONDS)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
