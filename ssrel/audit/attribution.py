"""Which procedure accounts for each printed column, judged on its cells and their differences."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ssrel.audit.expectations import Expectations
from ssrel.audit.paper import Departure

COLUMN_SHARE = 0.75  # a procedure must fit this much of a column to account for any of it
LEAST_SCATTER = 0.1  # in standard deviations; a normal's median deviation is 0.67
STATED, NONE = 0, -1  # in place of a departure's number


def _like_one_replication(
    cells: pd.DataFrame, expected: Expectations, procedure: int, fits: np.ndarray
) -> pd.Series:
    """Where a single replication, which nearly any number fits, has evidence in its favour.

    The column must scatter as single replications do, and the MSEs beside it must fit as well.
    """
    z = (cells.number - expected.value[procedure]) / expected.se[procedure]
    deviations = (z - z.groupby(cells.column).transform("median")).abs()
    columns = deviations.groupby(cells.column)
    too_steady = (columns.transform("median") < LEAST_SCATTER) | (columns.transform("size") < 3)
    refuted = pd.Series(~fits & np.isfinite(expected.value[procedure])) & (cells.quantity == "mse")
    of_estimates = cells.quantity.isin(["mean", "bias", "mse"])
    borne_out = (~refuted.groupby(cells.run).transform("any")).groupby(cells.column)
    return of_estimates & ~too_steady & (borne_out.transform("mean") >= COLUMN_SHARE)


class Accounts:
    """Columns are settled one by one, the plainest first. Later ones must agree with them.

    For each cell, `account` is the procedure of its column, and `passes` says whether the cell
    fits that. `nearest` is the procedure that fits most cells of the column, taken singly, and
    `companion` is the settled cell of the same row from which its difference was tested.
    """

    def __init__(
        self,
        cells: pd.DataFrame,
        procedures: Sequence[Departure],
        expected: Expectations,
        shared_samples: bool,
    ) -> None:
        self._expected, self._shared_samples = expected, shared_samples
        self._rows = cells.row.to_numpy()
        self._settled: dict[int, list[int]] = defaultdict(list)  # the cells that pass, by row
        self.fits = expected.distance() <= 1
        for j in np.flatnonzero(expected.theirs == 1).tolist():
            self.fits[j] &= _like_one_replication(cells, expected, j, self.fits[j])
        self.account, self.nearest, self.companion = (np.full(len(cells), NONE) for _ in range(3))
        self.passes = np.zeros(len(cells), bool)

        # An estimator's mean and MSE come from one run, so they are evidence for each other.
        runs, order = cells.run.to_numpy(), []
        for column in cells.groupby("column").indices.values():
            together = self.fits[:, np.isin(runs, runs[column])]
            ranked = np.lexsort((-together.sum(axis=1), -self.fits[:, column].sum(axis=1)))
            self.nearest[column] = ranked[0]
            needed = (together & ~together[STATED]).any(axis=1)
            candidates = [
                j
                for j in ranked
                if self.fits[j, column].mean() >= COLUMN_SHARE and (j == STATED or needed[j])
            ]
            if candidates:
                choices = procedures[candidates[0]].free_choices
                order.append((choices, column[0], column, candidates))
        for *_, column, candidates in sorted(order):
            self._settle(column, candidates)

    def _companion(self, procedure: int, cell: int) -> int:
        """The settled cell of the row whose difference from this one is known most precisely."""
        tolerances = {
            other: self._expected.difference((procedure, cell), (self.account[other], other))[1]
            for other in self._settled[self._rows[cell]]
            if self._shared_samples
        }
        testable = [other for other, tolerance in tolerances.items() if np.isfinite(tolerance)]
        return min(testable, key=tolerances.__getitem__, default=NONE)

    def gap(self, procedure: int, cell: int, companion: int, scale: float = 1) -> float:
        """By how many tolerances the cell's difference from its companion is off. NaN if none."""
        if companion == NONE:
            return np.nan
        other = self.account[companion], companion
        error, tolerance = self._expected.difference((procedure, cell), other, scale)
        return abs(error) / tolerance

    def _settle(self, column: np.ndarray, candidates: Sequence[int]) -> None:
        trials = []
        for j in candidates:
            companions = [self._companion(j, cell) for cell in column]
            gaps = np.array([self.gap(j, *pair) for pair in zip(column, companions, strict=True)])
            trials.append((j, companions, self.fits[j, column] & ~(gaps > 1)))
        procedure, companions, passes = max(trials, key=lambda trial: trial[2].sum())
        self.nearest[column], self.companion[column] = procedure, companions
        if passes.sum() < COLUMN_SHARE * self.fits[procedure, column].sum():
            # The text keeps the benefit of the doubt: its estimators may not share their samples.
            if candidates[0] == STATED:
                self.account[column], self.passes[column] = STATED, self.fits[STATED, column]
                self.nearest[column], self.companion[column] = STATED, NONE
            return
        self.account[column], self.passes[column] = procedure, passes
        for cell in column[passes]:
            self._settled[self._rows[cell]].append(cell)
