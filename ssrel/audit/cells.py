"""A verdict on each printed result."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ssrel.audit import REPLICATIONS, SEED
from ssrel.audit.attribution import NONE, STATED, Accounts
from ssrel.audit.consistency_checks import copies, oddities
from ssrel.audit.expectations import Expectations
from ssrel.audit.paper import PAPER_REPLICATIONS, Departure, Estimators, Paper
from ssrel.core.engine.design import Design
from ssrel.core.io.checks import check_choice

VERDICTS = ("reproduced", "explained", "misprint", "unexplained")

FAR_OFF = 2.0  # tolerances
WRONG_SCALES = (0.8, 1.2)  # a table that is 20% off


@dataclass(frozen=True)
class Audit:
    """The verdict on each cell, and how well each departure and the stated method did."""

    cells: pd.DataFrame
    departures: pd.DataFrame
    threshold: float
    stated: Mapping[str, object] = field(default_factory=dict)  # like a row of `departures`
    _values: Mapping[str, pd.DataFrame] = field(default_factory=dict, repr=False)

    def under(self, departure: str) -> pd.DataFrame:
        """The cells that a departure covers, with its `value`, `value_se` and whether it `fits`."""
        values = self._values[check_choice("departure", departure, self._values)]
        return self.cells.assign(**values)[lambda cells: cells.value.notna()]

    @property
    def headline(self) -> str:
        """The count of each verdict, with the cells that may fit by chance counted apart."""
        counts = [f"{(self.cells.verdict == name).sum():,} {name}" for name in VERDICTS]
        if chance := self.cells.by_chance.sum():
            counts[0] += f" ({chance:,} of them perhaps by chance)"
        return f"{len(self.cells):,} cells: {', '.join(counts)}"


def _prepare(table: pd.DataFrame, designs: Sequence[Design]) -> pd.DataFrame:
    cells = table[["table", "quantity", "estimator", "printed"]].reset_index(drop=True)
    cells["design"] = designs
    cells["truth"] = [design.reliability for design in designs]
    cells["number"] = cells.printed.astype(float)
    cells["unit"] = [10.0 ** int(Decimal(text).as_tuple().exponent) for text in cells.printed]
    cells["row"] = cells.groupby(["table", "quantity", "design"], sort=False).ngroup()
    cells["column"] = cells.groupby(["table", "quantity", "estimator"], sort=False).ngroup()
    cells["run"] = cells.groupby(["design", "estimator"], sort=False).ngroup()
    # An MSE has a partner only where its run has one printed mean, or else one printed bias.
    located = cells[cells.quantity.isin(["mean", "bias"])]
    located = located.drop_duplicates(["run", "quantity"], keep=False).sort_values("quantity")
    located = located.drop_duplicates("run", keep="last").set_index("run")
    means = located.number + located.truth * (located.quantity == "bias")
    return cells.assign(printed_mean=cells.run.map(means), mean_unit=cells.run.map(located.unit))


def _plainest(procedure: np.ndarray, expected: Expectations) -> np.ndarray:
    """For each cell, the first procedure that is the same there, as "n for m" is where n = m."""
    own = expected.value[procedure, np.arange(len(procedure))]
    same = np.isclose(expected.value, own, rtol=1e-9, atol=0)
    same &= expected.theirs[:, None] == expected.theirs[procedure]
    return np.where(same.any(axis=0), same.argmax(axis=0), procedure)


def _alone(open_cells: pd.Series, line: pd.Series, others: int) -> pd.Series:
    """Whether there is just one open cell in the row or column, beside at least `others`."""
    lines = open_cells.groupby(line)
    return (lines.transform("sum") == 1) & (lines.transform("size") > others)


def _still_fitting(expected: Expectations, accounts: Accounts, credited: np.ndarray) -> np.ndarray:
    """For each wrong scale, whether each cell would still fit its procedure."""
    place = np.arange(len(credited))
    still = np.array([expected.distance(scale)[credited, place] <= 1 for scale in WRONG_SCALES])
    for which, cell in np.argwhere(still & (credited != STATED)):
        gap = accounts.gap(credited[cell], cell, accounts.companion[cell], WRONG_SCALES[which])
        still[which, cell] = not gap > 1
    return still


def _most(marks: ArrayLike, among: np.ndarray) -> int:
    """How many of these cells are marked, in the row of marks that has the most."""
    return int(np.atleast_2d(marks)[:, among].sum(axis=1).max())


def audit_cells(
    table: pd.DataFrame,
    designs: Sequence[Design],
    procedures: Sequence[Departure],
    replications: int = REPLICATIONS,
    seed: int = SEED,
    *,
    shared_samples: bool = True,
    **options: Any,
) -> Audit:
    """Judge a table with the columns table, quantity, estimator and printed (as text).

    The first procedure is the method as stated, and the others are departures from it. Unless
    `shared_samples` is false, the estimators of one row are taken to have seen the same samples.
    `options` are the study's settings for its intervals.
    """
    cells = _prepare(table, designs)
    expected = Expectations(cells, procedures, replications, seed, **options)
    accounts = Accounts(cells, procedures, expected, shared_samples)
    place, nearest = cells.index.to_numpy(), _plainest(accounts.nearest, expected)
    distance = expected.distance()[nearest, place]
    copied = copies(cells, (distance > 1) & (accounts.account != NONE), sound=distance <= 1)
    reproduced = accounts.fits[STATED] & (copied == "")
    accounted = reproduced | accounts.passes
    isolated = _alone(~accounted, cells.row, 1) & _alone(~accounted, cells.column, 2)
    misprint = (copied != "") | ((distance > FAR_OFF) & isolated)
    otherwise = pd.Series((nearest != STATED) | (accounts.account == NONE))
    credited = np.where(reproduced, STATED, nearest)

    pairs = zip(nearest, place, accounts.companion, strict=True)
    gap = np.array([accounts.gap(*each) for each in pairs])
    verdicts = table.reset_index(drop=True).assign(
        recomputed=expected.value[STATED],
        se=expected.se[STATED],
        verdict=np.select([reproduced, accounted, misprint], VERDICTS[:3], VERDICTS[3]),
        explanation=[procedures[j].name if j != STATED else "" for j in credited],
        expected=expected.value[credited, place],
        loose=expected.loose[credited, place] & accounted,
        failed_share=expected.failed[STATED],
        oddities=oddities(cells, reproduced, copied),
        by_chance=reproduced & otherwise.groupby(cells.run).transform("any"),
        compared_with=np.where(
            reproduced | np.isnan(gap), "", cells.estimator.to_numpy()[accounts.companion]
        ),
        difference_off=np.where(reproduced, np.nan, gap),
    )
    only_alone = ~accounted & accounts.fits[nearest, place] & (gap > 1)
    for cell in np.flatnonzero(~accounted):
        verdicts.loc[cell, "explanation"] = (
            f"printed {cells.printed[cell]}; the nearest procedure "
            f"({procedures[nearest[cell]].name}) gives {verdicts.expected[cell]:.6g}"
        ) + f", which fits, but not its difference from {verdicts.compared_with[cell]}" * int(
            only_alone[cell]
        )

    counted = {
        "cells explained": accounted,
        "loosely": verdicts.loose,
        "fit if 20% off": accounted.to_numpy() & _still_fitting(expected, accounts, credited),
        "differences tested": accounted & (verdicts.compared_with != ""),
        "lost on differences": only_alone,
    }
    stated, *departures = (
        {"departure": each.name, "description": each.description, "free choices": each.free_choices}
        | {name: _most(marked, credited == j) for name, marked in counted.items()}
        for j, each in enumerate(procedures)
    )
    values = {
        each.name: pd.DataFrame(
            {"value": expected.value[j], "value_se": expected.se[j], "fits": accounts.fits[j]}
        )
        for j, each in enumerate(procedures)
    }
    by_departure = pd.DataFrame(departures, columns=list(stated))
    return Audit(verdicts, by_departure, expected.threshold, stated, values)


def as_stated(estimators: Estimators, replications: int = PAPER_REPLICATIONS) -> Departure:
    """The method as the text states it, in the form that `audit_cells` takes."""
    return Departure("as stated", "", 0, estimators, replications)


def audit_paper(paper: Paper, replications: int = REPLICATIONS, seed: int = SEED) -> Audit:
    """Judge every printed result of one of the book's papers."""
    procedures = [as_stated(paper.printed.stated), *paper.departures]
    return audit_cells(paper.printed.table, paper.printed.designs, procedures, replications, seed)
