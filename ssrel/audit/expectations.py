"""What each procedure gives for each printed cell, and how far a correct run may stray from it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from ssrel.audit.paper import PAPER_REPLICATIONS, Departure
from ssrel.core.engine.design import Design
from ssrel.core.engine.tally import replicate
from ssrel.core.estimators.power_estimators import Estimator
from ssrel.core.types import Array

FALSE_ALARM = 0.05  # the chance that a correct table has any cell flagged
LOOSE = 0.5  # a tolerance above this share of the value tests little


@dataclass(frozen=True)
class Interval:
    """In place of an estimator, for a column that holds an interval's coverage or width."""

    name: str
    estimator: Estimator


def _terms(results: Mapping[Any, Any], holder: Any, quantity: str, truth: float) -> Any:
    """One number for each replication. Their average is the quantity."""
    if isinstance(holder, Interval):
        return results[holder.estimator][f"{quantity}_{holder.name}"]
    estimate = results[holder]["estimate"]
    match quantity:
        case "mean":
            return estimate
        case "bias":
            return estimate - truth
        case "mse":
            return (estimate - truth) ** 2
    return results[holder].get(quantity, estimate * np.nan)


@np.errstate(all="ignore")
def _moments(terms: Array) -> tuple[Array, Array, Array]:
    """Each row's mean over its successes, their share, and the covariance for one replication."""
    succeeded = np.isfinite(terms)
    share = succeeded.mean(axis=1)
    mean = terms.sum(axis=1, where=succeeded) / succeeded.sum(axis=1)
    deviations = np.where(succeeded, (terms - mean[:, None]) / share[:, None], 0)
    return mean, share, deviations @ deviations.T / terms.shape[1]


class Expectations:
    """Arrays with a row for each procedure and a column for each cell.

    `value` is NaN where the procedure says nothing about the cell.
    """

    def __init__(
        self,
        cells: pd.DataFrame,
        procedures: Sequence[Departure],
        replications: int,
        seed: int,
        **options: Any,
    ) -> None:
        self.threshold = float(-special.ndtri(FALSE_ALARM / 2 / len(cells)))
        self.ours = replications
        self.theirs = np.array([each.replications or PAPER_REPLICATIONS for each in procedures])
        self.printed, self.unit = cells.number.to_numpy(), cells.unit.to_numpy()
        self._origin = np.where(cells.quantity == "bias", cells.truth, 0)  # a bias is a mean less R
        shape = len(procedures), len(cells)
        self.value, self.se, self.failed = (np.full(shape, np.nan) for _ in range(3))
        # Where each cell stands among the covariance matrices, of which each design has one.
        self._matrix, self._place = np.full(shape, -1), np.full(shape, -1)
        self._covariances: list[Array] = []
        for design, wanted in self._plan(cells, procedures).items():
            self._simulate(design, wanted, seed, options)
        self._noise = self.threshold * self.se * np.sqrt(1 + self.theirs / self.ours)[:, None]
        self._single = np.repeat((self.theirs == 1)[:, None], len(cells), axis=1)
        for j, procedure in enumerate(procedures):
            if procedure.mse_divisor:
                self._derive_mses(j, cells, procedure.mse_divisor)

    @staticmethod
    def _plan(cells: pd.DataFrame, procedures: Sequence[Departure]) -> dict[Design, Any]:
        """For each design to run, the places that each estimator and quantity fills."""
        plan: dict[Design, Any] = defaultdict(lambda: defaultdict(list))
        for stated, rows in cells.groupby("design", sort=False):
            wanted = list(zip(rows.index, rows.estimator, rows.quantity, rows.truth, strict=True))
            for j, procedure in enumerate(procedures):
                design = procedure.design(stated) if procedure.design else stated
                for cell, label, quantity, truth in wanted:
                    if label in procedure.estimators:
                        plan[design][procedure.estimators[label], quantity, truth].append((j, cell))
        return plan

    def _simulate(
        self, design: Design, wanted: Mapping[Any, Any], seed: int, options: dict[str, Any]
    ) -> None:
        holders = [holder for holder, *_ in wanted]
        estimators = [each.estimator if isinstance(each, Interval) else each for each in holders]
        if intervals := sorted({each.name for each in holders if isinstance(each, Interval)}):
            options = options | {"intervals": intervals}
        results = replicate(design, {each: each for each in estimators}, self.ours, seed, **options)
        terms = [_terms(results, *key) for key in wanted]
        mean, share, covariance = _moments(np.array(terms))
        for place, pairs in enumerate(wanted.values()):
            at = tuple(np.transpose(pairs))
            self.value[at], self.failed[at] = mean[place], 1 - share[place]
            self.se[at] = np.sqrt(covariance[place, place] / self.theirs[at[0]])
            self._matrix[at], self._place[at] = len(self._covariances), place
        self._covariances.append(covariance)

    def _derive_mses(self, j: int, cells: pd.DataFrame, divisor: float) -> None:
        """These MSEs follow from the printed means, so only rounding separates them."""
        at = j, np.flatnonzero((cells.quantity == "mse") & np.isfinite(self.value[j]))
        error, unit = (cells.printed_mean - cells.truth).abs(), cells.mean_unit
        self.value[at] = (error**2 / divisor).iloc[at[1]]
        self._noise[at] = ((2 * error + unit) * unit / divisor).iloc[at[1]]
        self.se[at], self._single[at] = np.nan, False

    def _tolerance(self, scale: float) -> Array:
        # A printed value may be rounded or cut short, so the true one may be a whole unit larger.
        larger = np.abs(self.value) > np.abs(scale * self.printed)
        return self._noise + self.unit * np.where(larger, 1, 0.5)

    def distance(self, scale: float = 1) -> Array:
        """How many tolerances each printed value, times `scale`, lies from each procedure's."""
        return np.abs(scale * self.printed - self.value) / self._tolerance(scale)

    @property
    def loose(self) -> Array:
        """Whether the test of the cell is one that most values would pass."""
        return self._single | (self._tolerance(1) > LOOSE * np.abs(self.value + self._origin))

    def difference(
        self, one: tuple[int, int], other: tuple[int, int], scale: float = 1
    ) -> tuple[float, float]:
        """How far the difference of two cells is from ours, and its tolerance.

        Each is a (procedure, cell). Cells of one design share their samples, so most of their
        error cancels. The tolerance is NaN for a value that comes from no simulation.
        """
        shared = 0.0
        if self._matrix[one] == self._matrix[other]:
            shared = self._covariances[self._matrix[one]][self._place[one], self._place[other]]
        counts = self.theirs[[one[0], other[0]]]
        own = np.array([self.se[one], self.se[other]]) ** 2
        theirs = own.sum() - 2 * shared / counts.max()
        ours = (own @ counts - 2 * shared) / self.ours
        printed = scale * (self.printed[one[1]] - self.printed[other[1]])
        rounding = max(self.unit[one[1]], self.unit[other[1]])
        tolerance = self.threshold * np.sqrt(np.maximum(theirs + ours, 0)) + rounding
        return printed - (self.value[one] - self.value[other]), tolerance
