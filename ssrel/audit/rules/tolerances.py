"""How far a correctly computed cell may lie from our value for it.

**One cell.** The paper averaged N replications of a term with variance v, and we average M others.
The two errors are independent, so the cell fits if

    |printed - ours| <= z sqrt(v / N + v / M) + rounding.

A printed number may be rounded or cut short. So the rounding is a whole unit of its last digit if
our value is the larger in size, and half a unit otherwise.

**The threshold z.** With K cells, a correct one is flagged with probability 0.05 / K if

    z = Phi^-1(1 - 0.05 / 2K).

By Bonferroni's inequality, a correct table then has at most about a 5% chance of any flag.
A table of under ten cells keeps the z of ten, or too great a share of its cells would be flagged.

**A difference.** Two cells of one row come from the same samples, so their terms have a covariance
c, and most of their error cancels in their difference. It fits if

    |printed difference - ours| <= z sqrt((v1 + v2 - 2c) (1 / N + 1 / M)) + a unit of rounding.

**A loose test** is one that most values would pass: its procedure has a single replication, or its
tolerance is over half of the value. A bias may be near 0, so there it is half of the mean.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from ssrel.audit.procedures import PAPER_REPLICATIONS, Departure
from ssrel.audit.rules.recomputation import CellUnder, Recomputed
from ssrel.core.types import Array, Flags

FALSE_ALARM = 0.05  # the chance that a correct table has any cell flagged: the customary level
# No cell of a correct table should be flagged more than once in 100 times. This is half of that,
# since an average of squared errors is only roughly normal.
MOST_FALSE_ALARM_FOR_CELL = 0.005
LOOSE_SHARE = 0.5  # a judgement: within half its size either way, a value can vary threefold


class DifferenceTest(NamedTuple):
    """How far the printed difference of two cells is from ours, and how far it may be."""

    error: float
    tolerance: float


class CellTests:
    """The test of every cell under every procedure.

    Attributes
    ----------
    threshold
        The z of the formulas above.
    paper_replications
        N, for each procedure.
    value, se
        Our value, and the standard error sqrt(v / N) of the paper's. They have a row for each
        procedure and a column for each cell, with NaN where a procedure does not cover a cell.
    """

    def __init__(
        self, cells: pd.DataFrame, procedures: Sequence[Departure], recomputed: Recomputed
    ) -> None:
        self.recomputed = recomputed
        false_alarm = min(FALSE_ALARM / len(cells), MOST_FALSE_ALARM_FOR_CELL)
        self.threshold = float(-special.ndtri(false_alarm / 2))
        self.paper_replications = np.array(
            [procedure.replications or PAPER_REPLICATIONS for procedure in procedures]
        )
        self._cells = cells
        self._printed = cells.number.to_numpy()
        self._unit = cells.unit.to_numpy()

        replications = self.paper_replications[:, None]
        self.value = recomputed.value.copy()
        self.se = np.sqrt(recomputed.variance / replications)
        # The part of each tolerance that is not the cell's own rounding.
        self._allowance = (
            self.threshold * self.se * np.sqrt(1 + replications / recomputed.replications)
        )
        self._single_replication = np.repeat(replications == 1, len(cells), axis=1)
        for number, procedure in enumerate(procedures):
            if procedure.mse_divisor:
                self._derive_mses_from_means(number, procedure.mse_divisor)

    def _derive_mses_from_means(self, procedure: int, divisor: float) -> None:
        """Take a procedure's MSEs to be e^2 / divisor, where e = |printed mean - R|.

        That needs no simulation, so only the rounding u of the mean is allowed for. It can change
        e^2 by (e + u)^2 - e^2 = (2e + u) u.
        """
        cells = self._cells
        is_mse = (cells.quantity == "mse").to_numpy() & np.isfinite(self.value[procedure])
        error = (cells.printed_mean - cells.truth).abs().to_numpy()[is_mse]
        unit = cells.mean_unit.to_numpy()[is_mse]
        self.value[procedure, is_mse] = error**2 / divisor
        self._allowance[procedure, is_mse] = (2 * error + unit) * unit / divisor
        self.se[procedure, is_mse] = np.nan
        self._single_replication[procedure, is_mse] = False

    def _tolerance(self, printed: Array) -> Array:
        may_be_cut_short = np.abs(self.value) > np.abs(printed)
        rounding = np.where(may_be_cut_short, self._unit, self._unit / 2)
        return self._allowance + rounding

    def distance(self, scale: float = 1) -> Array:
        """How many tolerances each printed number, times `scale`, lies from each procedure's value.

        A cell fits at a distance of up to 1.
        """
        printed = scale * self._printed
        return np.abs(printed - self.value) / self._tolerance(printed)

    def loose(self) -> Flags:
        """For each procedure and cell, whether the test is one that most values would pass."""
        is_bias = self._cells.quantity.isin(["bias", "absolute bias"]).to_numpy()
        size = np.abs(np.where(is_bias, self.value + self._cells.truth.to_numpy(), self.value))
        return self._single_replication | (self._tolerance(self._printed) > LOOSE_SHARE * size)

    def difference(self, first: CellUnder, second: CellUnder, scale: float = 1) -> DifferenceTest:
        """Test the difference of two cells, with the printed numbers times `scale`.

        The tolerance is NaN if one of the values comes from no simulation.
        """
        printed_difference = scale * (self._printed[first.cell] - self._printed[second.cell])
        our_difference = self.value[first] - self.value[second]
        rounding = max(self._unit[first.cell], self._unit[second.cell])
        tolerance = self.threshold * np.sqrt(self._difference_variance(first, second)) + rounding
        return DifferenceTest(printed_difference - our_difference, tolerance)

    def _difference_variance(self, first: CellUnder, second: CellUnder) -> float:
        """The variance of the paper's difference, plus that of ours.

        Two procedures may have different N. The shorter run is then taken to be a part of the
        longer, so that their averages have the covariance c / max(N1, N2).
        """
        covariance = self.recomputed.covariance(first, second)
        replications = self.paper_replications[[first.procedure, second.procedure]]
        squared_errors = np.array([self.se[first], self.se[second]]) ** 2
        sum_of_variances = squared_errors @ replications  # v1 + v2, since se^2 = v / N
        in_paper = squared_errors.sum() - 2 * covariance / replications.max()
        in_ours = (sum_of_variances - 2 * covariance) / self.recomputed.replications
        # For two equal terms, rounding can leave the sum just below 0.
        return np.maximum(in_paper + in_ours, 0)
