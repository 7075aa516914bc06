"""Running the pieces of a study here, in other processes or on a Dask cluster."""

import multiprocessing
import os
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack, contextmanager
from typing import Any

import joblib

from ssrel.core.engine.tally import Job, Tally
from ssrel.core.io.errors import InputError


def _end_with_parent(parent: int) -> None:
    """A parent that is killed cannot stop its workers, so each one watches for that."""

    def watch() -> None:
        if sys.platform == "win32":  # where an orphan keeps its parent's number
            multiprocessing.parent_process().join()
        else:
            while os.getppid() == parent:
                time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def tallies(
    jobs: Iterable[Job], processes: int, scheduler: str | None
) -> Iterator[Iterator[Tally]]:
    """The tally of every piece of every job, in order whatever order they finish in."""
    died: type[Exception] = BrokenExecutor
    options: dict[str, Any] = {"initializer": _end_with_parent, "initargs": (os.getpid(),)}
    with ExitStack() as stack:
        if scheduler is not None:
            try:
                from distributed import Client, KilledWorker
            except ImportError:
                raise InputError('a scheduler needs Dask: pip install ".[dask]"') from None
            try:
                stack.enter_context(Client(scheduler, timeout=10))
            except (OSError, ValueError) as error:
                raise InputError(f"no Dask scheduler answers at {scheduler!r}: {error}") from None
            stack.enter_context(joblib.parallel_config(backend="dask"))
            processes, died, options = -1, KilledWorker, {}
        pool = joblib.Parallel(processes, return_as="generator", batch_size=1, **options)
        try:
            yield pool(joblib.delayed(job.run_piece)(start) for job in jobs for start in job.pieces)
        except died:
            raise ChildProcessError(
                "a worker process was killed, perhaps for lack of memory. Run the study again: "
                "with an out folder, it resumes from the designs that were finished"
            ) from None
