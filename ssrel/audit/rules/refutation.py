"""The further evidence that a departure needs if it comes from a list of common slips.

A chapter argues for each of its departures. But among many slips that are merely tried, one will
often fit a column by luck. So such a slip stands for an estimator only if it fits everything that
is printed for it: every design, and its MSEs as well as its biases.

Two kinds of slip have rules of their own.

- Two columns may have changed places. That is a slip of the typesetter, so it stands if each
  column fits the other's method, and all else that is printed fits the stated one.
- Nearly any mean fits a single replication. So each MSE must be printed with its mean, of which it
  is then the squared error. With no MSEs, a long column must stray as far as single replications
  do, and to both sides.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ssrel.audit.procedures import STATED, Departure
from ssrel.audit.rules.tolerances import CellTests
from ssrel.core.types import Array, Flags, Indices

# Judgements, which a column of single replications passes about four times in five.
LEAST_MEANS = 8
LEAST_SHARE_ON_EACH_SIDE = 0.2
LEAST_MEDIAN_DISTANCE = 0.3  # in standard deviations. A normal's is 0.67


def _strays_like_single_replications(z: Array) -> bool:
    """`z` has the errors of the printed means, in standard deviations of one replication."""
    smaller_side = min((z > 0).mean(), (z < 0).mean())
    return bool(
        len(z) >= LEAST_MEANS
        and smaller_side >= LEAST_SHARE_ON_EACH_SIDE
        and np.median(np.abs(z)) >= LEAST_MEDIAN_DISTANCE
    )


def _shows_single_replications(own: pd.DataFrame, tests: CellTests, procedure: int) -> bool:
    """Whether an estimator's cells, which all fit a single replication, are evidence for one."""
    if (own.quantity == "mse").any():
        return True  # it has fitted only by being the squared error of its printed mean
    z = (own.number - tests.value[procedure, own.index]) / tests.se[procedure, own.index]
    return _strays_like_single_replications(z.to_numpy())


def _exchanged_columns(cells: pd.DataFrame, procedures: Sequence[Departure], fits: Flags) -> Flags:
    """For each procedure and cell, whether the cell's column has changed places with another."""
    stated = procedures[STATED].estimators
    columns: dict[tuple[str, str, str], Indices] = cells.groupby(
        ["table", "quantity", "estimator"]
    ).indices

    # Where a whole column fits the method of another label, the procedure that says so.
    holds = {}
    for number, procedure in enumerate(procedures):
        for (table, quantity, label), column in columns.items():
            if not procedure.design and fits[number, column].all():
                for other, method in stated.items():
                    if other != label and procedure.estimators.get(label) == method:
                        holds[table, quantity, label, other] = number

    exchanged = np.zeros_like(fits)
    for (table, quantity, label, other), number in holds.items():
        if (table, quantity, other, label) in holds:
            exchanged[number, columns[table, quantity, label]] = True
    return exchanged


def unrefuted(
    cells: pd.DataFrame, procedures: Sequence[Departure], tests: CellTests, fits: Flags
) -> Flags:
    """For each procedure and cell, whether the procedure stands for the cell's estimator."""
    exchanged = _exchanged_columns(cells, procedures, fits)
    stands = np.zeros_like(fits)
    for _, own in cells.groupby("estimator"):
        for number, replications in enumerate(tests.paper_replications):
            if fits[number, own.index].all():
                is_single = replications == 1
                if not is_single or _shows_single_replications(own, tests, number):
                    stands[number, own.index] = True
            elif (exchanged[number] | fits[STATED])[own.index].all():
                stands[number, own.index] = exchanged[number, own.index]
    stands[STATED] = True
    return stands
