"""Running a study's jobs and collecting their rows; and, for one design, its MSE."""

import math
import warnings
from collections.abc import Mapping, Sequence
from itertools import islice
from pathlib import Path

import pandas as pd
from tqdm import tqdm

from ssrel._version import __version__
from ssrel.core.engine import workers
from ssrel.core.engine.job import Job
from ssrel.core.engine.protocol import DEFAULT_CONFIDENCE_LEVEL, Design, Row
from ssrel.core.engine.summary import summarise
from ssrel.core.engine.tally import Tally, add_up
from ssrel.core.estimators.base import Estimator
from ssrel.core.exact_risk import exact_risk
from ssrel.core.io.errors import InputError, Note, input_error
from ssrel.core.io.writing import csv_text, write_atomically
from ssrel.core.study import store
from ssrel.core.study.power_study import one_design


def run_study(
    jobs: Sequence[Job],
    processes: int = 1,
    scheduler: str | None = None,
    folder: Path | None = None,
    exact: bool = False,
) -> pd.DataFrame:
    """The table of results. With a `folder`, designs are saved there as they finish, and reused."""
    finished: dict[Design, list[Row]] = {}
    if folder is not None:
        store.prepare_folder(folder)
        for job in jobs:
            saved = store.load(folder, job)
            if saved is not None:
                finished[job.design] = saved

    waiting = [job for job in jobs if job.design not in finished]
    finished |= _run_jobs(waiting, processes, scheduler, folder)
    _note_failures(jobs, finished)

    results = pd.DataFrame([row for job in jobs for row in finished[job.design]])
    if exact:
        results = results.join(_exact_risks(jobs))
    if folder is not None:
        # The folder is checked again, since a file may have been put there during a long run.
        write_atomically(store.prepare_folder(folder), csv_text(results))
    return results


def _run_jobs(
    jobs: Sequence[Job], processes: int, scheduler: str | None, folder: Path | None
) -> dict[Design, list[Row]]:
    """Simulate each job, with a progress bar if there is a terminal to show it."""
    finished = {}
    pieces = sum(len(job.pieces) for job in jobs)
    with (
        workers.tallies(jobs, processes, scheduler) as of_pieces,
        tqdm(of_pieces, total=pieces, unit="piece", disable=None, leave=False) as progress,
    ):
        arriving = iter(progress)
        for job in jobs:
            tallies = add_up(islice(arriving, len(job.pieces)))
            finished[job.design] = _table_rows(job, tallies)
            if folder is not None:
                store.save(folder, job, finished[job.design])
        next(arriving, None)  # asking for one more lets the workers finish
    return finished


def _table_rows(job: Job, tallies: Sequence[Tally]) -> list[Row]:
    origin: Row = {"replications": job.replications, "seed": job.seed, "version": __version__}
    return [job.design.columns | measures | origin for measures in summarise(job, tallies)]


def _note_failures(jobs: Sequence[Job], finished: Mapping[Design, Sequence[Row]]) -> None:
    """Give the cause for the first design in which an estimator fails in most replications."""
    for job in jobs:
        failing = [row for row in finished[job.design] if int(row["failed"]) > job.replications / 2]
        labels_by_cause: dict[str, list[str]] = {}
        for row in failing:
            label = str(row["estimator"])
            cause = job.design.failure_cause(job.estimators[label], str(row.get("target", "R")))
            if cause is not None:
                labels_by_cause.setdefault(cause, []).append(label)
        for cause, labels in labels_by_cause.items():
            listed = ", ".join(dict.fromkeys(labels))
            note = f"{listed} failed in most replications of a design, because {cause}"
            warnings.warn(note, Note, stacklevel=4)  # at the line that called `simulate`
        if labels_by_cause:
            return


def _exact_risks(jobs: Sequence[Job]) -> pd.DataFrame:
    """The exact columns for each row of the results."""
    rows = []
    for job in jobs:
        for target in job.design.targets:
            for estimator in job.estimators.values():
                rows.append(job.design.exact_columns(estimator, target))
    return pd.DataFrame(rows)


def measure(
    design: Design,
    estimators: Mapping[str, Estimator],
    replications: int,
    seed: int,
    confidence_level: float | None = DEFAULT_CONFIDENCE_LEVEL,
) -> pd.DataFrame:
    """Simulate one design in this process, and give each estimator's measures."""
    design.check(estimators)
    job = Job(design, estimators, replications, seed, confidence_level)
    tallies = add_up(job.run_piece(start) for start in job.pieces)
    return pd.DataFrame(summarise(job, tallies))


def exact_mse(design: Mapping[str, object], estimator: object) -> float:
    """The mean squared error of an estimate of R, by integration, to six digits.

    It is the column `exact_mse` of `simulate`, without the simulation. One call takes a few
    milliseconds, so it suits a curve or a search.

    Parameters
    ----------
    design
        A study's `family`, `system`, `powers` and `sizes`, for one design.
    estimator
        One entry of a study's `estimators`.

    Returns
    -------
    float
        NaN if there is no exact risk: for unlike components, or if the estimator reads more than
        sizes and totals, or fails with a probability above 1e-9. Below about 1e-19 R**2, rounding
        takes the digits.

    Examples
    --------
    >>> design = {"family": "inverse-rayleigh", "system": "single", "sizes": 30}
    >>> round(exact_mse(design | {"powers": {"strength": 2, "stress": 3}}, "mle"), 6)
    0.003799
    """
    if not isinstance(design, Mapping):
        raise input_error("design", "a mapping with a study's keys", design)
    checked_design, checked_estimator = one_design(design, estimator, "exact_mse")
    try:
        return exact_risk(checked_design, checked_estimator).mse
    except InputError:
        return math.nan
