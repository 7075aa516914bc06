"""Faults that a table shows by itself, with no simulation."""

import itertools
from decimal import Decimal

import numpy as np
import pandas as pd

# Doubling every sample about halves an MSE, so keeping this share of it is no fall.
NO_FALL = 0.9
COPY_DIGITS = 4  # fewer significant digits often agree by chance


def _below_squared_bias(cells: pd.DataFrame) -> pd.Series:
    least_bias = ((cells.printed_mean - cells.truth).abs() - cells.mean_unit).clip(lower=0)
    return (cells.quantity == "mse") & (cells.number + cells.unit < least_bias**2)


def _not_falling(cells: pd.DataFrame) -> pd.Series:
    flagged = pd.Series(False, cells.index)
    mse = cells[cells.quantity == "mse"]
    models = [
        repr([value for name, value in design.columns.items() if not name.endswith("_size")])
        for design in mse.design
    ]
    for _, series in mse.assign(model=models).groupby(["model", "estimator"], sort=False):
        sizes = np.array([design.sizes for design in series.design])
        doubled = (sizes[:, None] >= 2 * sizes).all(axis=2)
        least = (series.number - series.unit / 2).to_numpy()
        most = (series.number + series.unit).to_numpy()
        flagged[series.index] = (doubled & (least[:, None] >= NO_FALL * most)).any(axis=1)
    return flagged


def _repeated(cells: pd.DataFrame) -> pd.Series:
    twin = pd.Series("", cells.index)
    for _, table in cells.groupby(["table", "quantity"]):
        columns = [column for _, column in table.groupby("estimator")]
        for one, other in itertools.permutations(columns, 2):
            same = dict(zip(one.row, one.number, strict=True)) == dict(
                zip(other.row, other.number, strict=True)
            )
            if same and one.number.nunique() > 2:
                twin[one.index] = other.estimator.iloc[0]
    return twin


def copies(cells: pd.DataFrame, suspect: np.ndarray, sound: np.ndarray) -> pd.Series:
    """For each suspect cell, a sound one of the same design or column that has its very digits."""
    original = pd.Series("", cells.index)
    for cell in cells[suspect].itertuples():
        near = (cells.design == cell.design) | (cells.column == cell.column)
        twins = cells[sound & near & (cells.number == cell.number)]
        if len(twins) and len(Decimal(cell.printed).as_tuple().digits) >= COPY_DIGITS:
            twin = twins.loc[(twins.row == cell.row).idxmax()]
            if twin.column == cell.column:
                original[cell.Index] = "another row of its column"
            else:
                where = f" in table {twin.table}" if twin.table != cell.table else ""
                original[cell.Index] = f"the {twin.quantity} of {twin.estimator}{where}"
    return original


def oddities(cells: pd.DataFrame, reproduced: pd.Series, copied: pd.Series) -> list[str]:
    """What is odd about each cell.

    A correct run can give a flat MSE (a wrong prior) or equal columns (the MLE and the unbiased
    estimator at equal sizes), so those two are not held against a cell that is reproduced.
    """
    twin = _repeated(cells)
    notes = zip(
        np.where(_below_squared_bias(cells), "MSE below the squared bias", ""),
        np.where(_not_falling(cells) & ~reproduced, "MSE does not fall with n", ""),
        np.where((twin != "") & ~reproduced, "column repeats " + twin, ""),
        np.where(copied != "", "repeats " + copied, ""),
        strict=True,
    )
    return ["; ".join(filter(None, each)) for each in notes]
