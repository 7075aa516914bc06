"""`exact_mse`: one exact risk, of a design written as a study writes it."""

import math
from collections.abc import Mapping
from typing import Any

from ssrel.io.errors import InputError, refusal
from ssrel.simulation.declaration import read_study
from ssrel.simulation.design import Design
from ssrel.simulation.risk import exact_risk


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
        raise refusal("design", "a mapping with a study's keys", design)
    job, *others = read_study({**design, "estimators": [estimator], "replications": 2, "seed": 0})
    if others or not isinstance(job.design, Design):
        raise InputError("exact_mse takes one design, given by family, system, powers and sizes")
    try:
        return exact_risk(job.design, *job.estimators.values()).mse
    except InputError:
        return math.nan
