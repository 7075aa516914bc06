"""A chapter's verdicts on the paper: its formulas, its printed tables and its conclusion."""

import pandas as pd

from ssrel.audit import REPLICATIONS
from ssrel.audit.cells import VERDICTS
from ssrel.display import audit_plots as plots
from ssrel.display import page
from ssrel.display.reproduction.results import Reproduction, as_text
from ssrel.display.reproduction.simulation import varying
from ssrel.simulation.summary import DECISIVE

_NOT_PRINTED = (
    "The parameters in force are not the paper's, so there is no printed result to compare with."
)


def _counts(cells: pd.DataFrame) -> str:
    return ", ".join(f"{(cells.verdict == verdict).sum()} {verdict}" for verdict in VERDICTS)


def _place(number: str) -> str:
    return f"equation {number}" if number[0].isdigit() else number


def summary(chapter: Reproduction) -> None:
    """The box at the head of the chapter."""
    equations, verdicts = chapter.equations, chapter.conclusions.verdict
    failing = equations[equations.verdict == "fails"]
    certain = failing[~failing.could_be_copy]
    faults = "; ".join(f"{row.subject} ({_place(row.equation)})" for row in certain.itertuples())
    if doubtful := len(failing) - len(certain):
        faults += f"; and {doubtful} more where the fault could be our text copy's"
    tables = _NOT_PRINTED
    if chapter.printed_designs:
        tables = f"Of {len(chapter.audit.cells)}: {_counts(chapter.audit.cells)}."
    claim = "; ".join(f"{condition}, *{verdict}*" for condition, verdict in verdicts.items())
    page.box(
        "In brief",
        f"- **The paper claims** that {chapter.paper.conclusion}.\n"
        f"- **What holds:** the closed form for $R$, derived again below, and "
        f"{len(equations) - len(failing)} of the {len(equations)} formulas tested.\n"
        f"- **What does not:** {faults}.\n"
        f"- **Printed results.** {tables}\n"
        f"- **The claim**, at the designs in force: {claim}. The last has correct formulas, and a "
        "prior of our choosing that is estimated from the same sample.",
    )


def ledger(chapter: Reproduction, verdict: str) -> None:
    """The printed and derived forms of the formulas that have this verdict."""
    for row in chapter.equations[chapter.equations.verdict == verdict].itertuples():
        copy = " The fault could be our text copy's." if row.could_be_copy else ""
        page.say(
            f"**{_place(row.equation).capitalize()}: {row.subject}.** It {verdict}: "
            f"{row.evidence}. {row.note}{copy}\n\n"
            rf"$$\begin{{aligned}} \text{{printed}} &\quad {row.printed} \\[1.5ex]"
            rf" \text{{derived}} &\quad {row.derived} \end{{aligned}}$$"
        )


def _side_by_side(chapter: Reproduction, cells: pd.DataFrame) -> pd.DataFrame:
    rows = cells.drop_duplicates("design")
    table = varying(chapter.describe(rows.design)).reset_index(drop=True)
    for label, column in cells.groupby("estimator", sort=False):
        table[f"{label} printed"] = list(column.printed + " " + column.verdict.str[0].str.upper())
        table[f"{label} ours"] = list(column.recomputed)
    return table


def printed_tables(chapter: Reproduction, commentary: str) -> None:
    """The printed tables beside ours, and what accounts for each difference."""
    if not chapter.printed_designs:
        page.say(_NOT_PRINTED)
        return
    cells = chapter.audit.cells
    page.say(
        f"The designs in force have {len(cells)} printed results: {_counts(cells)}. Ours come from "
        f"the audit's own {REPLICATIONS:,} replications. A value fits if it lies within its "
        f"rounding and {chapter.audit.threshold:.1f} standard errors, a margin that allows for the "
        "number of cells. The [manual](../manual/auditing.md) defines each verdict."
    )
    page.figure(
        plots.verdict_map(cells),
        "The verdict on each printed result. An open marker passed a test that most values would.",
        f"A grid of markers for each printed table: {_counts(cells)}.",
    )
    page.table(
        chapter.audit.departures,
        "The departures from the text that were tried, with the cells that each explains in the "
        "whole paper. A free choice is a number or option picked by looking at the tables.",
    )
    page.say(f"**Over the whole paper.** {commentary}")
    page.figure(
        plots.printed_against_ours(cells),
        "Printed values against ours, before (left) and after (right) the departures. Points on "
        "the line agree. An MSE too small for the scale is drawn at the left edge.",
        "Four scatter plots of printed against recomputed means and MSEs.",
    )
    open_cells = cells[cells.verdict.isin(VERDICTS[2:])]
    if len(open_cells):
        table = open_cells[["table"]].join(varying(chapter.describe(open_cells.design)))
        table = table.join(open_cells[["estimator", "verdict", "explanation"]])
        page.table(table, "The misprints and the unexplained cells.", folded=True)
    for number, table in cells.groupby("table", sort=False):
        quantity = {"mean": "means", "mse": "MSEs"}[table.quantity.iloc[0]]
        row = chapter.designs[table.design.iloc[0]]
        changing = varying(chapter.describe(table.design))
        fixed = ", ".join(f"{name} = {as_text(row[name])}" for name in row if name not in changing)
        caption = f"Table {number}: {quantity} at {fixed}. The letter is the verdict."
        page.table(_side_by_side(chapter, table), caption, folded=True)


def conclusion(chapter: Reproduction) -> None:
    """The verdict on the paper's conclusion."""
    page.table(
        chapter.conclusions.reset_index(names="estimators")
        .rename(columns={"efficiency": "median efficiency"})
        .infer_objects(),
        f"The claim that {chapter.paper.conclusion}: the number of designs in which the paper's "
        f"winner beats every rival, or is beaten, by over {DECISIVE:g} standard errors of the "
        "paired difference in squared error.",
    )
