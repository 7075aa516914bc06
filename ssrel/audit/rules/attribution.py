"""Which procedure each printed column follows.

One cell may fit a wrong procedure by luck, so procedures are credited with whole columns.

1. A procedure is a candidate for a column if  cells that fit it >= 3/4 cells of the column.
   A departure must also be needed: it fits a cell of these runs that the stated method does not.
2. Columns are settled one at a time, those that need the fewest free choices first.
3. A cell passes if it fits, and so does its difference from its companion. That is the settled cell
   of its row which gives the tightest tolerance.
4. The column follows the candidate with the most passes, if  passes >= 3/4 cells that fit it.

Nearly any number fits a procedure with a single replication, so that needs more evidence. With
z = (printed - ours) / se in each cell, the column must have  median |z - median z| >= 0.1,  and in
3/4 of its runs the printed MSEs must fit too.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ssrel.audit.procedures import STATED, Departure
from ssrel.audit.rules.recomputation import CellUnder
from ssrel.audit.rules.refutation import unrefuted
from ssrel.audit.rules.tolerances import CellTests
from ssrel.core.types import Flags, Indices

# A judgement: it lets a column have a misprint or two, but not be explained by a few lucky cells.
COLUMN_SHARE = 0.75
# In standard deviations. A normal's median deviation is 0.67, and a steady shift's is near 0.
LEAST_SCATTER = 0.1
LEAST_CELLS_FOR_SCATTER = 3  # the shortest column in which a median ignores one wild cell

NO_PROCEDURE = -1
NO_COMPANION = -1


class _OpenColumn(NamedTuple):
    """A column that waits to be settled."""

    cells: Indices
    candidates: list[int]  # procedures, with the best fit first


class _CandidateTrial(NamedTuple):
    """How one candidate does on the cells of a column."""

    procedure: int
    companions: list[int]
    passes: Flags


def _scatters_like_single_replications(
    cells: pd.DataFrame, tests: CellTests, procedure: int
) -> pd.Series:
    """For each cell, whether its column scatters enough. A steady shift of a mean does not."""
    z = (cells.number - tests.value[procedure]) / tests.se[procedure]
    deviations = (z - z.groupby(cells.column).transform("median")).abs()
    by_column = deviations.groupby(cells.column)
    # An MSE that follows from a mean has no z. Its scatter is NaN, which is not too steady.
    too_steady = by_column.transform("median") < LEAST_SCATTER
    too_short = by_column.transform("size") < LEAST_CELLS_FOR_SCATTER
    return ~too_steady & ~too_short


def _mses_agree(cells: pd.DataFrame, covered: Flags, fits: Flags) -> pd.Series:
    """For each cell, whether enough runs of its column have no printed MSE that fails to fit."""
    mse_misses = (cells.quantity == "mse") & covered & ~fits
    run_agrees = ~mse_misses.groupby(cells.run).transform("any")
    return run_agrees.groupby(cells.column).transform("mean") >= COLUMN_SHARE


def _fits(cells: pd.DataFrame, tests: CellTests) -> Flags:
    """For each procedure and cell, whether the cell fits when it is taken alone."""
    fits = tests.distance() <= 1
    of_point_estimate = cells.quantity.isin(["mean", "bias", "mse"])
    for procedure, replications in enumerate(tests.paper_replications):
        if replications == 1:
            covered = np.isfinite(tests.value[procedure])
            plausible = (
                of_point_estimate
                & _scatters_like_single_replications(cells, tests, procedure)
                & _mses_agree(cells, covered, fits[procedure])
            )
            fits[procedure] &= plausible.to_numpy()
    return fits


class Attribution:
    """The procedure behind each column. All but `fits` have one entry for each cell.

    Attributes
    ----------
    fits
        For each procedure and cell, whether the cell fits when it is taken alone.
    followed
        The procedure that the cell's column follows, or `NO_PROCEDURE`.
    passes
        Whether the cell fits that procedure, alone and in its difference.
    nearest
        The procedure that does best on the cell's column, even if the column does not follow it.
    companion
        The cell of the same row from which its difference was tested, or `NO_COMPANION`.
    """

    def __init__(
        self,
        cells: pd.DataFrame,
        procedures: Sequence[Departure],
        tests: CellTests,
        shared_samples: bool,
        searched: bool,
    ) -> None:
        self._tests = tests
        self._shared_samples = shared_samples
        self._rows = cells.row.to_numpy()
        self._runs = cells.run.to_numpy()
        self._settled_by_row: dict[int, list[int]] = defaultdict(list)

        self.fits = _fits(cells, tests)
        if searched:
            self.fits &= unrefuted(cells, procedures, tests, self.fits)
        self.followed = np.full(len(cells), NO_PROCEDURE)
        self.passes = np.zeros(len(cells), bool)
        self.nearest = np.full(len(cells), NO_PROCEDURE)
        self.companion = np.full(len(cells), NO_COMPANION)

        open_columns = []
        for column in cells.groupby("column").indices.values():
            ranking = self._rank_procedures(column)
            self.nearest[column] = ranking[0]
            candidates = [number for number in ranking if self._is_candidate(number, column)]
            if candidates:
                open_columns.append(_OpenColumn(column, candidates))

        def simplest_first(column: _OpenColumn) -> tuple[int, int]:
            return procedures[column.candidates[0]].free_choices, column.cells[0]

        for open_column in sorted(open_columns, key=simplest_first):
            self._settle(open_column)

    def difference_off(self, tested: CellUnder, companion: int, scale: float = 1) -> float:
        """By how many tolerances a cell's difference from its companion is off, or NaN if none."""
        if companion == NO_COMPANION:
            return np.nan
        test = self._tests.difference(tested, self._as_settled(companion), scale)
        return abs(test.error) / test.tolerance

    def _as_settled(self, cell: int) -> CellUnder:
        return CellUnder(self.followed[cell], cell)

    def _fits_in_runs(self, column: Indices) -> Flags:
        """`fits` for every cell of the column's runs. A mean and its MSE speak for each other."""
        return self.fits[:, np.isin(self._runs, self._runs[column])]

    def _rank_procedures(self, column: Indices) -> list[int]:
        """The procedures by their fits in the column, and where those tie, by those in its runs."""
        in_column = self.fits[:, column].sum(axis=1)
        in_runs = self._fits_in_runs(column).sum(axis=1)
        numbers = range(len(self.fits))
        return sorted(numbers, key=lambda number: (-in_column[number], -in_runs[number]))

    def _is_candidate(self, procedure: int, column: Indices) -> bool:
        if self.fits[procedure, column].mean() < COLUMN_SHARE:
            return False
        if procedure == STATED:
            return True
        in_runs = self._fits_in_runs(column)
        return bool((in_runs[procedure] & ~in_runs[STATED]).any())

    def _best_companion(self, tested: CellUnder) -> int:
        """The settled cell of the row whose difference from this one is known most precisely."""
        if not self._shared_samples:
            return NO_COMPANION
        best = NO_COMPANION
        tightest = np.inf
        for settled in self._settled_by_row[self._rows[tested.cell]]:
            tolerance = self._tests.difference(tested, self._as_settled(settled)).tolerance
            if tolerance < tightest:  # never so for NaN, where there is no test
                best = settled
                tightest = tolerance
        return best

    def _try_candidate(self, procedure: int, column: Indices) -> _CandidateTrial:
        companions = []
        difference_misses = []
        for cell in column:
            tested = CellUnder(procedure, cell)
            companion = self._best_companion(tested)
            companions.append(companion)
            difference_misses.append(self.difference_off(tested, companion) > 1)
        passes = self.fits[procedure, column] & ~np.array(difference_misses)
        return _CandidateTrial(procedure, companions, passes)

    def _settle(self, open_column: _OpenColumn) -> None:
        column, candidates = open_column
        trials = [self._try_candidate(procedure, column) for procedure in candidates]
        best = max(trials, key=lambda trial: trial.passes.sum())
        self.nearest[column] = best.procedure
        self.companion[column] = best.companions

        if best.passes.sum() >= COLUMN_SHARE * self.fits[best.procedure, column].sum():
            self.followed[column] = best.procedure
            self.passes[column] = best.passes
            for cell in column[best.passes]:
                self._settled_by_row[self._rows[cell]].append(cell)
        elif candidates[0] == STATED:
            # The text keeps the benefit of the doubt: its estimators may not share their samples.
            # Such a column is no companion for later ones.
            self.followed[column] = STATED
            self.passes[column] = self.fits[STATED, column]
            self.nearest[column] = STATED
            self.companion[column] = NO_COMPANION
