"""Running the pieces of a study here, in other processes or on a Dask cluster."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager

import joblib

from ssrel.io.errors import InputError
from ssrel.simulation.tally import Job, Tally


@contextmanager
def tallies(
    jobs: Iterable[Job], processes: int, scheduler: str | None
) -> Iterator[Iterator[Tally]]:
    """The tally of every piece of every job, in order whatever order they finish in."""
    with ExitStack() as stack:
        if scheduler is not None:
            try:
                from distributed import Client
            except ImportError:
                raise InputError('a scheduler needs Dask: pip install ".[dask]"') from None
            try:
                stack.enter_context(Client(scheduler, timeout=10))
            except (OSError, ValueError) as error:
                raise InputError(f"no Dask scheduler answers at {scheduler!r}: {error}") from None
            stack.enter_context(joblib.parallel_config(backend="dask"))
            processes = -1
        pool = joblib.Parallel(processes, return_as="generator", batch_size=1)
        yield pool(joblib.delayed(job.run_piece)(start) for job in jobs for start in job.pieces)
