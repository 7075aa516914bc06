"""Running a study: `simulate`, and for one design `measure` and `exact_mse`."""

import math
import operator
import os
from collections.abc import Mapping
from functools import reduce
from pathlib import Path
from typing import Any

import pandas as pd
from tqdm import tqdm

from ssrel._version import __version__
from ssrel.core.engine import workers
from ssrel.core.engine.design import Design
from ssrel.core.engine.summary import summarise
from ssrel.core.engine.tally import Job
from ssrel.core.estimators.power_estimators import Estimator
from ssrel.core.exact_risk import exact_columns, exact_risk
from ssrel.core.io.checks import check_int
from ssrel.core.io.errors import InputError, input_error
from ssrel.core.io.writing import csv_text, write_atomically
from ssrel.core.study import store
from ssrel.core.study.declaration import Study, one_design, read_study
from ssrel.fitting.studies.failures import note_failures

MOST_JOBS = 256


def simulate(
    study: Study,
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
    exact: bool = False,
    **keys: Any,
) -> pd.DataFrame:
    """Run a simulation study of estimators of R.

    Parameters
    ----------
    study
        A study file, a mapping with the same keys, or a `Model`. An estimator may be a
        function: see `estimator`. A plain function is given the values themselves: of one sample,
        to return its power, or of all the samples, to return R. If it has an `axis` argument it
        is called on many replications at once.
    jobs
        The number of processes. The results do not depend on it.
    scheduler
        The address of a Dask scheduler to run on.
    out
        A folder for `results.csv` and each finished design. A second run reuses those designs.
    exact
        Add `exact_mean` and `exact_mse`, which are found by integration and have no Monte Carlo
        error. They are NaN unless the estimator reads only sizes and totals.
    **keys
        Keys of the study, which add to those of `study` or replace them.

    Returns
    -------
    pandas.DataFrame
        One row for each design and estimator: every measure with its Monte Carlo standard
        error, the number of failed replications, the seed and the version of ssrel.

    Examples
    --------
    >>> study = {
    ...     "family": "inverse-rayleigh", "system": "single",
    ...     "powers": [{"strength": 3, "stress": 1}], "sizes": [20],
    ...     "estimators": ["mle", "moments"], "replications": 10_000, "seed": 1,
    ... }
    >>> simulate(study)[["estimator", "R", "failed", "best"]]
      estimator     R  failed   best
    0       mle  0.75       0   True
    1   moments  0.75       0  False
    """
    processes = check_int("jobs", jobs, 1, MOST_JOBS)
    if scheduler is not None and processes > 1:
        raise InputError("give jobs or a scheduler, not both: the cluster's workers do the work")
    planned = read_study(study, **keys)
    folder = None if out is None else Path(out)
    if folder:
        store.claim(folder)
    done = {job.design: store.load(folder, job) if folder else None for job in planned}
    waiting = [job for job in planned if done[job.design] is None]

    pieces = sum(len(job.pieces) for job in waiting)
    with (
        workers.tallies(waiting, processes, scheduler) as tallies,
        tqdm(tallies, total=pieces, unit="piece", disable=None, leave=False) as bar,
    ):
        arriving = iter(bar)
        for job in waiting:
            tally = reduce(operator.add, (next(arriving) for _ in job.pieces))
            origin = {"replications": job.replications, "seed": job.seed, "version": __version__}
            rows = [job.design.columns | row | origin for row in summarise(job, tally)]
            done[job.design] = rows
            if folder:
                store.save(folder, job, rows)
        next(arriving, None)  # lets the pool finish

    note_failures(done)
    results = pd.DataFrame([row for rows in done.values() for row in rows or []])
    if exact:
        risks = (exact_columns(j.design, each) for j in planned for each in j.estimators.values())
        results = results.join(pd.DataFrame(risks))
    if folder:
        write_atomically(store.claim(folder), csv_text(results))
    return results


def measure(
    design: Design,
    estimators: Mapping[str, Estimator],
    replications: int,
    seed: int,
    **options: Any,
) -> pd.DataFrame:
    """Simulate one design in this process, with all estimators on the same samples.

    `options` are the remaining fields of `Job`.
    """
    design.check(estimators)
    job = Job(design, estimators, replications, seed, **options)
    return pd.DataFrame(summarise(job, reduce(operator.add, map(job.run_piece, job.pieces))))


def exact_mse(design: Mapping[str, Any], estimator: Any) -> float:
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
    checked = one_design(design, estimator, "exact_mse")
    try:
        return exact_risk(*checked).mse
    except InputError:
        return math.nan
