"""A paper's audit on its page: its formulas, each departure, and its printed tables."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from ssrel.audit.cells import Audit, as_stated, audit_cells
from ssrel.audit.paper import Departure, Printed, as_text
from ssrel.display import page
from ssrel.display.papers.plots import BY_CHANCE, VERDICT_STYLES, shown_verdicts, verdict_map
from ssrel.display.papers.studies import once, varying

_QUANTITIES = {"mean": "mean", "mse": "MSE"}
RECORD = {
    "departure": "procedure",
    "free choices": "free choices",
    "cells explained": "cells that fit",
    "loosely": "by a weak test",
    "fit if 20% off": "would fit if 20% off",
    "lost on differences": "lost on differences",
}


def ledger(judged: pd.DataFrame, verdict: str) -> None:
    """The printed and derived forms of the formulas whose verdict is "holds" or "fails"."""
    for row in judged[judged.verdict == verdict].itertuples():
        place = f"Equation {row.equation}" if row.equation[0].isdigit() else row.equation
        copy = " The fault could be our text copy's." if row.could_be_copy else ""
        evidence = row.evidence
        if verdict == "fails":
            evidence = f"the two forms give {evidence.replace(' against ', ' and ')}"
        page.say(
            f"**{place.capitalize()}: {row.subject}.** {evidence[0].upper()}{evidence[1:]}. "
            f"{row.note}{copy}\n\n"
            rf"$$\begin{{aligned}} \text{{printed}} &\quad {row.printed} \\[1.5ex]"
            rf" \text{{derived}} &\quad {row.derived} \end{{aligned}}$$"
        )


def _settings(row: pd.Series) -> str:
    return ", ".join(f"{name} = {as_text(value)}" for name, value in row.items())


def _fixed(rows: pd.DataFrame) -> str:
    """The settings that all these designs share."""
    return _settings(rows.drop(columns=list(varying(rows))).iloc[0])


def _digits(values: pd.Series, printed: pd.Series) -> list[str]:
    """Our values, each written like the printed one beside it."""
    significant = printed.str.lower().str.partition("e")[0].str.replace(".", "").str.lstrip("-0")
    counts = significant.str.len().clip(3, 5)
    return [
        f"{value:.{count - 1}e}" if "e" in text.lower() else f"{value:#.{count}g}"
        for value, count, text in zip(values, counts, printed, strict=True)
    ]


@dataclass(frozen=True)
class Cell:
    """One printed number, by its place in the list of a paper's results."""

    printed: Printed
    place: int

    def under(self, procedure: Departure) -> pd.DataFrame:
        """The printed cells of its column, with a procedure's `value` for each."""
        table, own = self.printed.table, self.printed.table.loc[self.place]
        keys = self.printed.keys(self.printed.rows)
        # An MSE may be explained by the mean of the same run, which stands in another table.
        runs = table[keys.isin(keys[table.table == own.table]) & (table.estimator == own.estimator)]
        designs = [self.printed.designs[place] for place in runs.index]
        procedures = [as_stated(self.printed.stated), procedure]
        cells = audit_cells(runs.assign(place=runs.index), designs, procedures).under(
            procedure.name
        )
        return cells[cells.table == own.table].set_index("place")


def cell(printed: Printed, table: int, estimator: str, **design: Any) -> Cell:
    """Say what a paper prints for one design, and what its stated method gives."""
    cells, rows = printed.table, printed.rows
    chosen = (cells.table == str(table)) & (cells.estimator == estimator)
    (place,) = cells.index[chosen & (rows[list(design)] == pd.Series(design)).all(axis="columns")]
    one = audit_cells(cells.loc[[place]], [printed.designs[place]], [as_stated(printed.stated)])
    (ours,), found = _digits(one.cells.recomputed, one.cells.printed), one.cells.iloc[0]
    page.say(
        f"Take the paper's Table {table}, at {_settings(rows.loc[place, list(design)])}. The true "
        f"$R$ is {printed.designs[place].reliability:.4g}. As stated, the "
        f"{_QUANTITIES[found.quantity]} of {estimator} should be {ours}. The paper prints "
        f"**{found.printed}**."
    )
    return Cell(printed, place)


def departure(example: Cell, change: Departure, *, folded: bool = False) -> None:
    """Say what a departure gives for the number that `cell` chose, and show its whole column."""
    column = example.under(change)
    own, rows = column.loc[example.place], example.printed.rows.loc[column.index]
    table = varying(rows).assign(
        **{
            "printed": column.printed,
            "as stated": _digits(column.recomputed, column.printed),
            "with the change": _digits(column.value, column.printed),
        }
    )
    quantity = _QUANTITIES[own.quantity]
    after = table.loc[example.place, "with the change"]
    page.say(f"With this change the {quantity} is **{after}**, beside the printed {own.printed}.")
    page.table(
        table,
        f"The whole column: the {quantity} of {own.estimator} in the paper's Table {own.table}, "
        f"at {_fixed(rows)}. The change is “{change.name}”.",
        folded=folded,
    )


def counts(cells: pd.DataFrame) -> pd.Series:
    """How many cells have each verdict, with those that may fit by chance counted apart."""
    return shown_verdicts(cells).value_counts().reindex(list(VERDICT_STYLES), fill_value=0)


def headline(cells: pd.DataFrame) -> str:
    """The counts of the verdicts, in sentences."""
    count = counts(cells).map(lambda number: f"{number:,}" if number else "none")
    return (
        f"Of {len(cells):,} printed results, the stated methods reproduce {count.reproduced}. "
        f"Another {count[BY_CHANCE]} fit those methods, but perhaps by chance. Departures from "
        f"the text explain {count.explained}. That leaves {count.misprint} marked as misprinted, "
        f"and {count.unexplained} as unexplained."
    )


def _beside_print(cells: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    numbers = cells.printed.astype(float)
    lowest = numbers.groupby([rows[name] for name in rows]).transform("min")
    winner = (cells.quantity == "mse") & (numbers == lowest)
    changed = pd.Series(_digits(cells.expected, cells.printed), cells.index)
    return once(varying(rows)).assign(
        **{
            "estimator": cells.estimator.mask(winner, "**" + cells.estimator + "**"),
            "printed": cells.printed,
            "as stated": _digits(cells.recomputed, cells.printed),
            "with a departure": changed.where(cells.expected != cells.recomputed, ""),
            "verdict": shown_verdicts(cells),
        }
    )


def verdicts(printed: Printed, audit: Audit) -> None:
    """The verdict on every printed result, how well each departure did, and the printed tables."""
    cells = audit.cells
    page.figure(
        verdict_map(cells),
        headline(cells) + " A hollow marker passed only a weak test." * bool(cells.loose.any()),
        "A grid of markers for each printed table, with one marker for each number's verdict.",
    )
    record = pd.DataFrame([audit.stated, *audit.departures.to_dict("records")])
    page.table(
        record[list(RECORD)].rename(columns=RECORD),
        "The evidence for each procedure. [How to read an audit](reading-an-audit.md) explains "
        "the columns.",
    )
    for number, table in cells.groupby("table", sort=False):
        rows, quantity = printed.rows.loc[table.index], table.quantity.iloc[0]
        key = " The lowest printed MSE of each design is in bold." * (quantity == "mse")
        caption = f"The paper's Table {number}: {_QUANTITIES[quantity]}s at {_fixed(rows)}.{key}"
        page.table(_beside_print(table, rows), caption, folded=True)
