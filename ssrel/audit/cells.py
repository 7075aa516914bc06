"""A verdict on each printed mean and MSE."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np
import pandas as pd
from scipy import special

from ssrel.audit import REPLICATIONS, SEED
from ssrel.audit.oddities import oddities
from ssrel.audit.paper import PAPER_REPLICATIONS, Departure, Estimators, Paper
from ssrel.simulation.design import Design
from ssrel.simulation.engine import measure

VERDICTS = ("reproduced", "explained", "misprint", "unexplained")

FALSE_ALARM = 0.05  # the chance that a correct table has any cell flagged
COLUMN_SHARE = 0.75  # a departure must fit this much of a column to explain any of it
FAR_OFF = 2.0  # tolerances
LOOSE = 0.5  # a tolerance above this share of the value tests little


@dataclass(frozen=True)
class Audit:
    """The verdicts, and for each departure the number of cells that it explains."""

    cells: pd.DataFrame
    departures: pd.DataFrame
    threshold: float


def _simulate(
    cells: pd.DataFrame, procedures: Sequence[Departure], replications: int, seed: int
) -> list[pd.DataFrame]:
    """For each procedure, each cell's expected value and the spread of one replication."""
    distinct = dict.fromkeys(e for procedure in procedures for e in procedure.estimators.values())
    labels = {estimator: str(place) for place, estimator in enumerate(distinct)}
    estimators = {label: estimator for estimator, label in labels.items()}
    found = {}
    for design in dict.fromkeys(cells.design):
        rows = measure(design, estimators, replications, seed, confidence_level=None)
        for row in rows.itertuples():
            root, failed = np.sqrt(replications - row.failed), row.failed / replications
            found[design, row.estimator, "mean"] = row.mean, row.mean_se * root, failed
            found[design, row.estimator, "mse"] = row.mse, row.mse_se * root, failed
    keys = list(zip(cells.design, cells.estimator, cells.quantity, strict=True))
    return [
        pd.DataFrame(
            [
                found[design, labels[procedure.estimators[label]], quantity]
                if label in procedure.estimators
                else (np.nan,) * 3
                for design, label, quantity in keys
            ],
            columns=["value", "spread", "failed"],
        )
        for procedure in procedures
    ]


def _compare(
    cells: pd.DataFrame, expected: pd.DataFrame, procedure: Departure, ours: int, threshold: float
) -> pd.DataFrame:
    """How many tolerances each printed value lies from what the procedure gives."""
    theirs = procedure.replications or PAPER_REPLICATIONS
    value, se = expected.value, expected.spread / np.sqrt(theirs)
    noise = threshold * se * np.sqrt(1 + theirs / ours)
    loose = pd.Series(theirs == 1, cells.index)
    if procedure.mse_divisor:
        derived = (cells.quantity == "mse") & value.notna()
        error, unit = (cells.printed_mean - cells.truth).abs(), cells.mean_unit
        value = value.mask(derived, error**2 / procedure.mse_divisor)
        noise = noise.mask(derived, (2 * error + unit) * unit / procedure.mse_divisor)
        loose &= ~derived
    # A printed value may be rounded or cut short, so the true one may be a whole unit above it.
    tolerance = noise + cells.unit * np.where(value > cells.number, 1, 0.5)
    distance = (cells.number - value).abs() / tolerance
    loose |= tolerance > LOOSE * value.abs()
    return pd.DataFrame({"value": value, "se": se, "distance": distance, "loose": loose})


def _prepare(table: pd.DataFrame, designs: Sequence[Design]) -> pd.DataFrame:
    cells = table[["table", "quantity", "estimator", "printed"]].reset_index(drop=True)
    cells["design"] = designs
    cells["truth"] = [design.reliability for design in designs]
    cells["number"] = cells.printed.astype(float)
    cells["unit"] = [10.0 ** int(Decimal(text).as_tuple().exponent) for text in cells.printed]
    cells["row"] = cells.groupby(["table", "quantity", "design"], sort=False).ngroup()
    cells["column"] = cells.groupby(["table", "quantity", "estimator"], sort=False).ngroup()
    # An MSE has a partner only where one mean is printed for its design and estimator.
    means = cells[cells.quantity == "mean"].drop_duplicates(["design", "estimator"], keep=False)
    partners = cells.merge(means, "left", ["design", "estimator"], suffixes=("", "_of_mean"))
    return cells.assign(printed_mean=partners.number_of_mean, mean_unit=partners.unit_of_mean)


def audit_cells(
    table: pd.DataFrame,
    designs: Sequence[Design],
    procedures: Sequence[Departure],
    replications: int = REPLICATIONS,
    seed: int = SEED,
) -> Audit:
    """Judge a table with the columns table, quantity, estimator and printed (as text).

    The first procedure is the method as stated, and the others are departures from it.
    """
    cells = _prepare(table, designs)
    threshold = float(-special.ndtri(FALSE_ALARM / 2 / len(cells)))
    simulated = _simulate(cells, procedures, replications, seed)
    compared = [
        _compare(cells, expected, procedure, replications, threshold)
        for expected, procedure in zip(simulated, procedures, strict=True)
    ]
    fits = pd.concat([each.distance <= 1 for each in compared], axis=1, ignore_index=True)
    shares = fits.groupby(cells.column).transform("mean")
    accepted = fits & (shares >= COLUMN_SHARE)
    accepted[0] = fits[0]
    accounted = accepted.any(axis=1)
    # An open cell is measured against the procedure that fits most of its column.
    chosen = accepted.idxmax(axis=1).where(accounted, shares.idxmax(axis=1))
    nearest = pd.concat([each[chosen == j] for j, each in enumerate(compared)]).sort_index()

    def alone_in(line: str, others: int) -> pd.Series:
        open_cells = (~accounted).groupby(cells[line])
        return (open_cells.transform("sum") == 1) & (open_cells.transform("size") > others)

    misprint = (nearest.distance > FAR_OFF) & alone_in("row", 1) & alone_in("column", 2)
    verdict = np.select([fits[0], accounted, misprint], VERDICTS[:3], VERDICTS[3])
    explanation = [
        _explanation(*parts)
        for parts in zip(
            verdict, (procedures[j] for j in chosen), cells.printed, nearest.value, strict=True
        )
    ]
    verdicts = table.reset_index(drop=True).assign(
        recomputed=compared[0].value,
        se=compared[0].se,
        verdict=verdict,
        explanation=explanation,
        expected=nearest.value,
        loose=nearest.loose & accounted,
        failed_share=simulated[0].failed,
        oddities=oddities(cells, reproduced=fits[0]),
    )
    departures = pd.DataFrame(
        [
            (
                procedure.name,
                procedure.description,
                procedure.free_choices,
                accounted[chosen == j].sum(),
                verdicts.loose[chosen == j].sum(),
            )
            for j, procedure in enumerate(procedures)
        ][1:],
        columns=["departure", "description", "free choices", "cells explained", "loosely"],
    )
    return Audit(verdicts, departures, threshold)


def _explanation(verdict: str, procedure: Departure, printed: str, expected: float) -> str:
    if verdict == "reproduced":
        return ""
    if verdict == "explained":
        return procedure.name
    return f"printed {printed}; the nearest procedure ({procedure.name}) gives {expected:.6g}"


def as_stated(estimators: Estimators, replications: int = PAPER_REPLICATIONS) -> Departure:
    """The method as the text states it, in the form that `audit_cells` takes."""
    return Departure("as stated", "", 0, estimators, replications)


def audit_paper(paper: Paper, replications: int = REPLICATIONS, seed: int = SEED) -> Audit:
    """Judge every printed result of one of the book's papers."""
    procedures = [as_stated(paper.stated()), *paper.departures]
    return audit_cells(*paper.table(), procedures, replications, seed)
