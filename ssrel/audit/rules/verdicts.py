"""The verdict on each cell, and the evidence for each procedure.

A cell gets the first of these verdicts that applies.

- reproduced: it fits the stated method, and is no copy of another cell.
- explained: it passes under the departure that its column follows.
- misprint: it is a copy. Or it is over two tolerances off, in a row and a column that are otherwise
  reproduced or explained.
- unexplained: none of these.

A fit proves little if a wrong table would fit as well. So the cells that a procedure accounts for
are tested again with every printed number times 0.8, and times 1.2, and the survivors are counted.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ssrel.audit.procedures import STATED, Departure
from ssrel.audit.rules.attribution import NO_PROCEDURE, Attribution
from ssrel.audit.rules.consistency_checks import find_copies
from ssrel.audit.rules.recomputation import CellUnder
from ssrel.audit.rules.tolerances import CellTests
from ssrel.core.types import Array, Flags, Indices

VERDICTS = ("reproduced", "explained", "misprint", "unexplained")

# These three are judgements, which keep a near miss or a tiny table from being called a misprint.
FAR_OFF = 2.0  # tolerances
LEAST_ROW_CELLS = 2
LEAST_COLUMN_CELLS = 3

WRONG_SCALES = (0.8, 1.2)  # a table that is 20% off
_SAME_VALUE = 1e-9  # relative: procedures see the same samples, so equal ones agree to rounding


def _first_equivalent(procedure: Indices, tests: CellTests) -> Indices:
    """For each cell, the first procedure that is there the same as its own `procedure`.

    Where n = m, for example, a departure that swaps the two sizes is the stated method.
    """
    own_value = tests.value[procedure, np.arange(len(procedure))]
    same_value = np.isclose(tests.value, own_value, rtol=_SAME_VALUE, atol=0)
    same_replications = tests.paper_replications[:, None] == tests.paper_replications[procedure]
    equivalent = same_value & same_replications
    return np.where(equivalent.any(axis=0), equivalent.argmax(axis=0), procedure)


def _sole_miss(misses: Flags, groups: pd.Series, least_cells: int) -> Flags:
    """For each cell, whether its group has just one miss, among at least `least_cells` cells."""
    grouped = pd.Series(misses).groupby(groups)
    one_miss = grouped.transform("sum") == 1
    long_enough = grouped.transform("size") >= least_cells
    return (one_miss & long_enough).to_numpy()


class CellVerdicts:
    """What the audit concludes. Every attribute and property has one entry for each cell.

    Attributes
    ----------
    nearest
        The procedure that does best on the cell's column.
    copy_of
        The cell that this one repeats, in words, or "".
    reproduced, accounted_for
        Whether the cell is reproduced, and whether it is either reproduced or explained.
    credited
        The stated method for a reproduced cell, and the nearest procedure for any other.
    difference_off
        By how many tolerances its difference from its companion is off, or NaN if it has none.
    """

    def __init__(
        self,
        cells: pd.DataFrame,
        procedures: Sequence[Departure],
        tests: CellTests,
        attribution: Attribution,
    ) -> None:
        self._cells = cells
        self._procedures = procedures
        self._tests = tests
        self._attribution = attribution
        self._every_cell = np.arange(len(cells))

        self.nearest = _first_equivalent(attribution.nearest, tests)
        self._distance = tests.distance()[self.nearest, self._every_cell]
        contradicts_column = (self._distance > 1) & (attribution.followed != NO_PROCEDURE)
        self.copy_of = find_copies(cells, suspect=contradicts_column, sound=self._distance <= 1)
        self._is_copy = np.array(self.copy_of) != ""

        self.reproduced = attribution.fits[STATED] & ~self._is_copy
        self.accounted_for = self.reproduced | attribution.passes
        self.credited = np.where(self.reproduced, STATED, self.nearest)
        self.difference_off = np.array([self._difference_off(cell) for cell in range(len(cells))])

    def _difference_off(self, cell: int, scale: float = 1) -> float:
        tested = CellUnder(self.nearest[cell], cell)
        return self._attribution.difference_off(tested, self._attribution.companion[cell], scale)

    @property
    def verdict(self) -> list[str]:
        """One of `VERDICTS`."""
        misses = ~self.accounted_for
        alone_in_row = _sole_miss(misses, self._cells.row, LEAST_ROW_CELLS)
        alone_in_column = _sole_miss(misses, self._cells.column, LEAST_COLUMN_CELLS)
        stands_out = (self._distance > FAR_OFF) & alone_in_row & alone_in_column
        misprinted = self._is_copy | stands_out
        return np.select(
            [self.reproduced, self.accounted_for, misprinted],
            ["reproduced", "explained", "misprint"],
            default="unexplained",
        ).tolist()

    @property
    def expected(self) -> Array:
        """Our value under the credited procedure."""
        return self._tests.value[self.credited, self._every_cell]

    @property
    def loose(self) -> Flags:
        """Whether the cell is accounted for, but by a test that most values would pass."""
        return self._tests.loose()[self.credited, self._every_cell] & self.accounted_for

    @property
    def doubted(self) -> Flags:
        """Whether the cell is explained, but by a departure that is declared as doubted."""
        is_doubted = np.array([procedure.doubted for procedure in self._procedures])
        return is_doubted[self.credited] & self.accounted_for

    @property
    def by_chance(self) -> Flags:
        """Whether the cell is reproduced, though some column of its run is made in another way."""
        made_otherwise = (self.nearest != STATED) | (self._attribution.followed == NO_PROCEDURE)
        in_doubtful_run = pd.Series(made_otherwise).groupby(self._cells.run).transform("any")
        return self.reproduced & in_doubtful_run.to_numpy()

    @property
    def _difference_tested(self) -> Flags:
        """Only a departure has to pass on differences, so a reproduced cell has no such test."""
        return ~self.reproduced & ~np.isnan(self.difference_off)

    @property
    def compared_with(self) -> list[str]:
        """The estimator from which the cell's difference was tested, or ""."""
        companion_labels = self._cells.estimator.to_numpy()[self._attribution.companion]
        return np.where(self._difference_tested, companion_labels, "").tolist()

    @property
    def lost_on_difference(self) -> Flags:
        """Whether the cell fits the nearest procedure alone, but not in its difference."""
        fits_alone = self._attribution.fits[self.nearest, self._every_cell]
        return ~self.accounted_for & fits_alone & (self.difference_off > 1)

    def explanations(self) -> list[str]:
        """For each cell, the departure that explains it, or how it misses the nearest procedure."""
        expected = self.expected
        lost_on_difference = self.lost_on_difference
        compared_with = self.compared_with
        explanations = []
        for cell, printed in enumerate(self._cells.printed):
            name = self._procedures[self.credited[cell]].name
            if self.accounted_for[cell]:
                explanations.append("" if self.credited[cell] == STATED else name)
                continue
            miss = f"printed {printed}; the nearest procedure ({name}) gives {expected[cell]:.6g}"
            if lost_on_difference[cell]:
                miss += f", which fits, but not its difference from {compared_with[cell]}"
            explanations.append(miss)
        return explanations

    def _still_accounted_for(self, scale: float) -> Flags:
        """Whether the cell would pass the same tests if the whole table were times `scale`."""
        distance = self._tests.distance(scale)[self.credited, self._every_cell]
        still_fits = self.accounted_for & (distance <= 1)
        for cell in np.flatnonzero(still_fits & (self.credited != STATED)).tolist():
            if self._difference_off(cell, scale) > 1:
                still_fits[cell] = False
        return still_fits

    def evidence(self) -> list[dict[str, object]]:
        """For each procedure, a row of counts that say how much its fit proves."""
        loose = self.loose
        tested_on_difference = self.accounted_for & self._difference_tested
        lost_on_difference = self.lost_on_difference
        fits_if_wrong = [self._still_accounted_for(scale) for scale in WRONG_SCALES]
        rows = []
        for number, procedure in enumerate(self._procedures):
            own = self.credited == number
            rows.append(
                {
                    "departure": procedure.name,
                    "description": procedure.description,
                    "free choices": procedure.free_choices,
                    "cells explained": int(self.accounted_for[own].sum()),
                    "loosely": int(loose[own].sum()),
                    "fit if 20% off": max(int(fits[own].sum()) for fits in fits_if_wrong),
                    "differences tested": int(tested_on_difference[own].sum()),
                    "lost on differences": int(lost_on_difference[own].sum()),
                }
            )
        return rows
