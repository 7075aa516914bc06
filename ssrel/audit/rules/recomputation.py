"""Our own value for each printed cell under each procedure, by simulation.

Every quantity is the average of one term per replication. With an estimate E of the true R, that
term is E for a mean, E - R for a bias and (E - R)^2 for an MSE. For an interval it is whether it
held R, or its width. So each quantity has the standard error sqrt(v / N) after N replications,
where v is the variance of its term.

An RMSE is no average, but by the delta method it varies like one. With M for the MSE, the term
((E - R)^2 + M) / (2 sqrt M) has the RMSE as its mean, and the right variance.

All the quantities of one design are found from the same samples. Their covariances are kept as
well, since the test of a difference between two cells needs them.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ssrel.audit.procedures import AuditedInterval, Departure, Method, estimator_of
from ssrel.core.engine.protocol import Design
from ssrel.core.engine.replicate import replicate
from ssrel.core.estimators.base import Estimator
from ssrel.core.types import Array

_NOT_SIMULATED = -1


class RunSettings(NamedTuple):
    """The settings of the audit's own simulation."""

    replications: int
    seed: int
    confidence_level: float | None
    resamples: int


class CellUnder(NamedTuple):
    """One cell under one procedure. It indexes the arrays that have a row for each procedure."""

    procedure: int
    cell: int


class _Measure(NamedTuple):
    """One quantity to simulate at a design. Several cells and procedures may ask for the same."""

    method: Method
    quantity: str
    truth: float  # that of the printed row, even if a departure runs another design


class _TermMoments(NamedTuple):
    """For the measures of one design: their values, and the covariance of their terms."""

    mean: Array
    success_share: Array
    covariance: Array


class Recomputed:
    """Arrays with a row for each procedure and a column for each cell.

    They hold NaN where the procedure says nothing about the cell.

    Attributes
    ----------
    value
        The quantity, over the replications that did not fail.
    variance
        The variance of its term in one replication.
    failed_share
        The share of the replications that failed.
    """

    def __init__(self, procedure_count: int, cell_count: int, replications: int) -> None:
        shape = (procedure_count, cell_count)
        self.replications = replications
        self.value = np.full(shape, np.nan)
        self.variance = np.full(shape, np.nan)
        self.failed_share = np.full(shape, np.nan)
        # Each design has a covariance matrix. These say which one holds an entry, and in which row.
        self._matrices: list[Array] = []
        self._matrix_number = np.full(shape, _NOT_SIMULATED)
        self._matrix_row = np.full(shape, _NOT_SIMULATED)

    def add_design(self, moments: _TermMoments, entries: Sequence[Sequence[CellUnder]]) -> None:
        """Record the measures of one design. `entries` lists, for each, the places it fills."""
        for row, places in enumerate(entries):
            for place in places:
                self.value[place] = moments.mean[row]
                self.variance[place] = moments.covariance[row, row]
                self.failed_share[place] = 1 - moments.success_share[row]
                self._matrix_number[place] = len(self._matrices)
                self._matrix_row[place] = row
        self._matrices.append(moments.covariance)

    def covariance(self, first: CellUnder, second: CellUnder) -> float:
        """The covariance of two terms in one replication. It is 0 if their designs differ."""
        number = self._matrix_number[first]
        if number == _NOT_SIMULATED or number != self._matrix_number[second]:
            return 0.0
        return self._matrices[number][self._matrix_row[first], self._matrix_row[second]]


def _plan(
    cells: pd.DataFrame, procedures: Sequence[Departure]
) -> Mapping[Design, Mapping[_Measure, list[CellUnder]]]:
    """For each design that must be run, its measures, and the places that each of them fills."""
    plan: dict[Design, dict[_Measure, list[CellUnder]]] = defaultdict(lambda: defaultdict(list))
    for stated_design, group in cells.groupby("design", sort=False):
        rows = list(zip(group.index, group.estimator, group.quantity, group.truth, strict=True))
        for number, procedure in enumerate(procedures):
            design = procedure.design(stated_design) if procedure.design else stated_design
            for cell, label, quantity, truth in rows:
                if label in procedure.estimators:
                    measure = _Measure(procedure.estimators[label], quantity, truth)
                    plan[design][measure].append(CellUnder(number, cell))
    return plan


def _mean(terms: Array) -> float:
    """The mean over the replications that did not fail."""
    succeeded = np.isfinite(terms)
    return float(terms[succeeded].mean()) if succeeded.any() else np.nan


@np.errstate(all="ignore")  # a true value may be 0
def _terms(measure: _Measure, results: Mapping[Estimator, Mapping[str, Array]]) -> Array:
    """The measure's term in each replication, with NaN where that failed."""
    arrays = results[estimator_of(measure.method)]
    if isinstance(measure.method, AuditedInterval):
        return arrays[f"{measure.quantity}_{measure.method.name}"]
    estimate = arrays["estimate"]
    error = estimate - measure.truth
    match measure.quantity:
        case "mean":
            return estimate
        case "bias":
            return error
        case "absolute bias":
            return error if _mean(error) >= 0 else -error
        case "mae":
            return np.abs(error)
        case "mse":
            return error**2
        case "relative mse":
            return (error / measure.truth) ** 2
        case "rmse":
            mse = _mean(error**2)
            return (error**2 + mse) / (2 * np.sqrt(mse))
    # In a study of powers, an estimator that gives the powers has a coverage. Others have none.
    return arrays.get(measure.quantity, np.full_like(estimate, np.nan))


@np.errstate(all="ignore")  # a measure that fails in every replication becomes NaN
def _moments(terms: Array) -> _TermMoments:
    """The moments of terms that have a row for each measure and a column for each replication.

    A mean over the successes is a ratio of two averages. By the delta method it varies like the
    average of (term - mean) / share for a success and 0 for a failure, so those are the deviations.
    """
    replications = terms.shape[1]
    succeeded = np.isfinite(terms)
    share = succeeded.mean(axis=1)
    mean = terms.sum(axis=1, where=succeeded) / succeeded.sum(axis=1)
    deviations = np.where(succeeded, (terms - mean[:, None]) / share[:, None], 0)
    return _TermMoments(mean, share, deviations @ deviations.T / replications)


def _simulate(design: Design, measures: Sequence[_Measure], settings: RunSettings) -> _TermMoments:
    methods = [measure.method for measure in measures]
    estimators = [estimator_of(method) for method in methods]
    intervals = {method.name for method in methods if isinstance(method, AuditedInterval)}
    results = replicate(
        design,
        {estimator: estimator for estimator in estimators},  # each is its own label
        settings.replications,
        settings.seed,
        intervals=sorted(intervals),
        confidence_level=settings.confidence_level,
        resamples=settings.resamples,
    )
    return _moments(np.array([_terms(measure, results) for measure in measures]))


def recompute(
    cells: pd.DataFrame, procedures: Sequence[Departure], settings: RunSettings
) -> Recomputed:
    """Simulate every cell under every procedure that covers it, running each design once."""
    recomputed = Recomputed(len(procedures), len(cells), settings.replications)
    for design, places_by_measure in _plan(cells, procedures).items():
        moments = _simulate(design, list(places_by_measure), settings)
        recomputed.add_design(moments, list(places_by_measure.values()))
    return recomputed
