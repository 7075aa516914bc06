"""Warnings that an allowable load ignores the batches that its specimens came from.

Specimens of one batch are alike, so they tell less than as many independent ones would. An
allowable load that pools them is too high, and one from a single batch may be too. The warnings do
not wait for a test to find a difference, as a few batches give such a test little power.
"""

import re
import shlex
from collections import Counter

import numpy as np

from ssrel.core.types import Indices
from ssrel.readers.cells.numerals import is_missing
from ssrel.readers.cells.table import Stake, Table, listing
from ssrel.readers.heuristics.columns.factors import may_be_factor
from ssrel.readers.heuristics.columns.headings import (
    may_name_batches,
    names_batches,
    names_one_batch,
)
from ssrel.readers.heuristics.summaries.statistic_names import names_statistic

LEAST_SPECIMENS_OF_LOT = 3  # fewer labels with one prefix are likelier to be retests
# A label such as A10 or 2-7, unlike a decimal or a date.
_LOT_AND_NUMBER = re.compile(r"(\d*[^\W\d].*?|\d{1,3}-)\d+")
ROWS_EXAMINED = 1000


def warn_of_batches(table: Table, rows: Indices, batch: int | None, values: list[int]) -> None:
    """Warn of batches that a sample ignores. `batch` is the column that --batch names, if any."""
    columns = [j for j in range(table.width) if j not in values]
    batch_columns = [j for j in columns if j == batch or names_batches(table.heading(j))]
    for column in batch_columns:
        if doubt := _doubt_about_batches(table, rows, column, batch):
            table.warn(Stake.MEANING, doubt)
    if not batch_columns and (lots := _lots_without_column(table, rows, columns, values)):
        table.warn(
            Stake.MEANING,
            f"{lots}; if these are batches, the allowable load may be too high: list the values "
            "in one column and their batches in another, and give --batch COL",
        )


def warn_of_filtered_batches(table: Table, words_by_column: dict[int, list[str]]) -> None:
    """Warn if --where keeps only some levels of another column that could be batches."""
    for column, words in words_by_column.items():
        heading, levels = table.heading(column), table.levels(column)
        could_be_batches = may_name_batches(heading) and not names_batches(heading)
        if could_be_batches and may_be_factor(levels) and len(words) < len(levels.labels):
            table.warn(
                Stake.POOLING,
                f"the allowable load holds only for {listing(words)} under {heading!r}; if its "
                f"levels are batches, read them all and give --batch {shlex.quote(heading)}",
            )


def _doubt_about_batches(table: Table, rows: Indices, column: int, batch: int | None) -> str | None:
    heading = table.heading(column)
    option = f"--batch {shlex.quote(heading)}"
    used = [label for label in table.levels(column, rows).labels if not is_missing(label)]
    if batch is not None and column != batch:
        if _is_within_batches(table, rows, column, batch) or len(used) < 2:
            return None
        return (
            f"the allowable load allows for {table.heading(batch)!r}, but not for {heading!r}; "
            f"if the material varies with that, give {option} instead"
        )
    if left_out := _batches_left_out(table, column, used):
        return (
            f"the allowable load leaves out {listing(left_out)} under {heading!r}, and may be too "
            f"high for those batches; to allow for them, read every batch and give {option}"
        )
    if column == batch or not used:
        return None
    if len(used) == 1:
        return (
            f"every specimen has {used[0]!r} under {heading!r}, so the allowable load holds for "
            f"that batch only; for the material, test several batches and give {option}"
        )
    return (
        f"the allowable load treats the specimens as independent, and is too high if the batches "
        f"under {heading!r} differ; give {option}, which needs a sample with no run-outs"
    )


def _batches_left_out(table: Table, column: int, used: list[str]) -> list[str]:
    """The batches of the table that the sample has no row of."""
    labels = table.levels(column).labels
    is_other = [label not in used and not is_missing(label) for label in labels]
    return [label for label in labels[is_other] if not names_statistic(label)]


def _is_within_batches(table: Table, rows: Indices, column: int, batch: int) -> bool:
    """Whether a column divides the batches further, as panels do, be they numbered anew in each."""
    inner, outer = table.levels(column, rows), table.levels(batch, rows)
    pairs = np.unique(np.column_stack([inner.codes, outer.codes]), axis=0)
    return len(pairs) > len(outer.labels) or len(pairs) == len(inner.labels)


def _lots_without_column(
    table: Table, rows: Indices, columns: list[int], values: list[int]
) -> str | None:
    """The start of a warning, if headings such as Lot B or labels such as B7 show batches."""
    others = [table.heading(j) for j in columns if names_one_batch(table.heading(j))]
    if others and names_one_batch(table.heading(values[0])):
        return f"{listing(others)} beside {table.heading(values[0])!r} is not used"
    rows = rows[:ROWS_EXAMINED]
    for column in columns:
        labels = table.levels(column, rows).labels
        if len(labels) < len(rows):
            continue
        matches = [_LOT_AND_NUMBER.fullmatch(label) for label in labels]
        sizes = Counter(match[1] for match in matches if match)
        lots = [lot for lot, size in sizes.items() if size >= LEAST_SPECIMENS_OF_LOT]
        if len(lots) > 1:
            return f"the labels under {table.heading(column)!r} start with {listing(lots)}"
    return None
