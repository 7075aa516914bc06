"""Faults that a table shows by itself, with no simulation.

- MSE = variance + bias^2, so an MSE below (printed mean - R)^2 is impossible for any method.
- An MSE falls about as 1 / n, so it should halve when every sample is doubled.
- Two estimators should not have the same column.
- A cell that contradicts its column, and has the very digits of a neighbour, is a copy of that one.

The first two give each printed number the whole benefit of its rounding.
"""

import itertools
from decimal import Decimal

import numpy as np
import pandas as pd

from ssrel.core.engine.protocol import Design
from ssrel.core.types import Flags

NO_FALL = 0.9  # an MSE that should halve and keeps this share is well beyond Monte Carlo error
COPY_DIGITS = 4  # fewer significant digits often agree by chance
LEAST_DISTINCT_VALUES = 3  # columns with fewer, such as rounded zeros, may be equal by chance


def _below_squared_bias(cells: pd.DataFrame) -> pd.Series:
    least_bias = ((cells.printed_mean - cells.truth).abs() - cells.mean_unit).clip(lower=0)
    greatest_mse = cells.number + cells.unit
    return (cells.quantity == "mse") & (greatest_mse < least_bias**2)


def _apart_from_sizes(design: Design) -> str:
    """Text that designs share if they differ in their sample sizes alone."""
    columns = design.columns | design.targets[0].columns
    return repr([value for name, value in columns.items() if not name.endswith("_size")])


def _not_falling(cells: pd.DataFrame) -> pd.Series:
    """Whether an MSE is hardly below one whose samples are all at most half as large."""
    flagged = pd.Series(False, cells.index)
    mses = cells[cells.quantity == "mse"]
    mses = mses.assign(model=[_apart_from_sizes(design) for design in mses.design])
    for _, group in mses.groupby(["model", "estimator"], sort=False):
        sizes = np.array([design.sizes for design in group.design])
        least_mse = (group.number - group.unit / 2).to_numpy()
        greatest_mse = (group.number + group.unit).to_numpy()
        # In these matrices, entry (i, j) compares cell i with cell j.
        doubled = (sizes[:, None] >= 2 * sizes).all(axis=2)
        no_fall = least_mse[:, None] >= NO_FALL * greatest_mse
        flagged[group.index] = (doubled & no_fall).any(axis=1)
    return flagged


def _numbers_by_row(column: pd.DataFrame) -> dict[int, float]:
    return dict(zip(column.row, column.number, strict=True))


def _repeated_column(cells: pd.DataFrame) -> pd.Series:
    """For each cell, another estimator whose whole column equals the cell's own, or ""."""
    repeated = pd.Series("", cells.index)
    for _, table in cells.groupby(["table", "quantity"]):
        columns = [column for _, column in table.groupby("estimator")]
        for column, other in itertools.permutations(columns, 2):
            equal = _numbers_by_row(column) == _numbers_by_row(other)
            if equal and column.number.nunique() >= LEAST_DISTINCT_VALUES:
                repeated[column.index] = other.estimator.iloc[0]
    return repeated


def _describe_original(copy: pd.Series, originals: pd.DataFrame) -> str:
    """In words, where the copy's number also stands. A cell of its own row is named first."""
    in_same_row = originals[originals.row == copy.row]
    original = in_same_row.iloc[0] if len(in_same_row) else originals.iloc[0]
    if original.column == copy.column:
        return "another row of its column"
    description = f"the {original.quantity} of {original.estimator}"
    if original.table != copy.table:
        description += f" in table {original.table}"
    return description


def find_copies(cells: pd.DataFrame, suspect: Flags, sound: Flags) -> list[str]:
    """For each suspect cell, a sound one of the same design or column that has its very digits.

    The result describes that cell in words, and is "" for a cell that is no copy.
    """
    copy_of = [""] * len(cells)
    for place, cell in cells[suspect].iterrows():
        significant_digits = len(Decimal(cell.printed).as_tuple().digits)
        if significant_digits < COPY_DIGITS:
            continue
        nearby = (cells.design == cell.design) | (cells.column == cell.column)
        originals = cells[sound & nearby & (cells.number == cell.number)]
        if len(originals):
            copy_of[place] = _describe_original(cell, originals)
    return copy_of


def oddities(cells: pd.DataFrame, reproduced: Flags, copy_of: list[str]) -> list[str]:
    """What is odd about each cell, in words.

    A correct run can give a flat MSE (a wrong prior) or equal columns (the MLE and the unbiased
    estimator at equal sizes), so those two are not held against a cell that is reproduced.
    """
    below_squared_bias = _below_squared_bias(cells).tolist()
    not_falling = _not_falling(cells).tolist()
    repeated_column = _repeated_column(cells).tolist()
    descriptions = []
    for cell in range(len(cells)):
        faults = []
        if below_squared_bias[cell]:
            faults.append("MSE below the squared bias")
        if not_falling[cell] and not reproduced[cell]:
            faults.append("MSE does not fall with n")
        if repeated_column[cell] and not reproduced[cell]:
            faults.append(f"column repeats {repeated_column[cell]}")
        if copy_of[cell]:
            faults.append(f"repeats {copy_of[cell]}")
        descriptions.append("; ".join(faults))
    return descriptions
