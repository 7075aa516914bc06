"""`ssrel.simulate`, for either kind of study.

A study of `powers` needs the core alone. The formulas and the fitter are loaded only for a study
of `parameters`.
"""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from ssrel.core.engine.job import Job
from ssrel.core.io.checks import check_int
from ssrel.core.io.errors import InputError
from ssrel.core.study.common_keys import is_study_of_parameters, read_keys
from ssrel.core.study.power_study import read_power_study
from ssrel.core.study.run import run_study

if TYPE_CHECKING:
    from ssrel.formulas.model import FormulaModel

MOST_JOBS = 256  # more processes than one machine is likely to have cores for


def simulate(
    study: "str | os.PathLike[str] | Mapping[str, object] | FormulaModel",
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
    exact: bool = False,
    **keys: object,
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
    folder = None if out is None else Path(out)
    return run_study(read_study(study, **keys), processes, scheduler, folder, exact)


def read_study(study: object, **changes: object) -> list[Job]:
    """One job for each design of a study, or an InputError that names the faulty key.

    `study` is as for `simulate`, and `changes` add to its keys or replace them.
    """
    if _is_model(study):
        study = {"model": study}
    keys = read_keys(study, changes)
    if not is_study_of_parameters(keys):
        return read_power_study(keys)

    from ssrel.fitting.studies.parameter_study import read_parameter_study

    return read_parameter_study(keys)


def _is_model(study: object) -> bool:
    if isinstance(study, str | os.PathLike | Mapping):
        return False

    from ssrel.formulas.model import FormulaModel

    return isinstance(study, FormulaModel)
