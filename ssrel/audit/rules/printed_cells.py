"""The table of cells that all the rules read. It has a row for each printed number.

=============  ==================================================================================
table          the number of the printed table
quantity       mean, bias, mse, coverage, width, or another of those in `recomputation`
estimator      the label of the estimator or interval
printed        the number as text, with its digits as printed
design, truth  the design, and the true value of its first target, which is R or a parameter
number, unit   the printed number, and one unit of its last digit
row            a code shared by the cells of one design, for one quantity in one table
column         a code shared by the cells of one estimator, for one quantity in one table
run            a code shared by the cells of one estimator at one design, such as a mean and an MSE
printed_mean   the mean estimate that is printed for the cell's run, or NaN
mean_unit      one unit of that mean's last digit
=============  ==================================================================================
"""

from collections.abc import Sequence
from decimal import Decimal

import pandas as pd

from ssrel.core.engine.protocol import Design


def last_digit_exponent(number_text: str) -> int:
    """The power of ten that a number's last digit stands for.

    >>> last_digit_exponent("0.0120"), last_digit_exponent("1.2e-5")
    (-4, -6)
    """
    return int(Decimal(number_text).as_tuple().exponent)


def _printed_means(cells: pd.DataFrame) -> pd.DataFrame:
    """By run, its printed `mean` and that number's `unit`. A bias serves where there is no mean."""
    means = cells[cells.quantity.isin(["mean", "bias"])]
    # If a run has two printed means, nothing says which of them goes with its MSE.
    means = means.drop_duplicates(["run", "quantity"], keep=False)
    # "mean" sorts after "bias", so it is the one that is kept where a run has both.
    means = means.sort_values("quantity").drop_duplicates("run", keep="last").set_index("run")
    mean = means.number.where(means.quantity == "mean", means.number + means.truth)
    return pd.DataFrame({"mean": mean, "unit": means.unit})


def describe_cells(table: pd.DataFrame, designs: Sequence[Design]) -> pd.DataFrame:
    """The table of cells, from a table with the first four columns, and each row's design."""
    cells = table[["table", "quantity", "estimator", "printed"]].reset_index(drop=True)
    cells["design"] = designs
    cells["truth"] = [design.targets[0].true_value for design in designs]
    cells["number"] = cells.printed.astype(float)
    cells["unit"] = [10.0 ** last_digit_exponent(text) for text in cells.printed]
    cells["row"] = cells.groupby(["table", "quantity", "design"], sort=False).ngroup()
    cells["column"] = cells.groupby(["table", "quantity", "estimator"], sort=False).ngroup()
    cells["run"] = cells.groupby(["design", "estimator"], sort=False).ngroup()
    means = _printed_means(cells)
    cells["printed_mean"] = cells.run.map(means["mean"])
    cells["mean_unit"] = cells.run.map(means["unit"])
    return cells
