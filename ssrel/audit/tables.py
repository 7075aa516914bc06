"""Auditing a user's own table against the study that it is said to come from."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ssrel.audit import REPLICATIONS
from ssrel.audit.cells import Audit, as_stated, audit_cells
from ssrel.audit.paper import Departure
from ssrel.io.errors import InputError, one_of
from ssrel.io.numerals import number_texts
from ssrel.io.sources import read_table
from ssrel.simulation.declaration import read_study
from ssrel.simulation.design import Design

MOST_CELLS = 20_000
_REQUIRED = ("quantity", "estimator", "printed")
_ALIASES = {
    "a": "strength_power",
    "b": "stress_power",
    "c": "upper_power",
    "n": "strength_size",
    "m": "stress_size",
}


def _words(column: pd.Series, choices: Sequence[str]) -> list[str]:
    """A column of names, in any letter case."""
    spelt = {choice.lower(): choice for choice in choices}
    return [
        one_of(
            f"row {row}: {column.name}",
            text if text in choices else spelt.get(text.lower(), text),
            choices,
        )
        for row, text in column.items()
    ]


def _numbers(column: pd.Series) -> list[tuple[float, ...]]:
    """The number in each cell, or the several that unlike components have."""
    parts = number_texts(column.str.split().explode().fillna("")).astype(float)
    return list(parts.groupby(level=0, sort=False).agg(tuple))


def _match_designs(table: pd.DataFrame, designs: Sequence[Design]) -> list[Design]:
    """Each row's design, from those of the study's design columns that the table has."""
    declared = pd.DataFrame([design.columns for design in designs]).drop(
        columns=["family", "system"]
    )
    declared = declared.map(lambda value: tuple(map(float, str(value).split())))
    named = {name: _ALIASES.get(name, name) for name in table}
    given = {name: full for name, full in named.items() if full in declared}
    if lacking := [c for c in declared if declared[c].nunique() > 1 and c not in given.values()]:
        raise InputError(f"the table needs the column {lacking[0]}, which varies in the study")
    keys = (tuple(declared.at[j, full] for full in given.values()) for j in declared.index)
    known = dict(zip(keys, designs, strict=True))
    matched = []
    for row, *key in zip(table.index, *(_numbers(table[name]) for name in given), strict=True):
        if tuple(key) not in known:
            design = ", ".join(f"{name} = {table.at[row, name]}" for name in given)
            raise InputError(f"row {row}: the study has no design with {design}")
        matched.append(known[tuple(key)])
    return matched


def audit_table(study: Path, table_file: Path) -> Audit:
    """Judge each row of a table. The study's `replications` are those behind the table."""
    jobs = read_study(study)
    estimators, theirs = jobs[0].estimators, jobs[0].replications
    if any(job.estimators != estimators for job in jobs):
        raise InputError("to audit a prior given by role, all designs need as many components")
    original = read_table(table_file, _REQUIRED)
    if not 0 < len(original) <= MOST_CELLS:
        raise InputError(f"{table_file} must have from 1 to {MOST_CELLS:,} rows of results")
    table = original.rename(columns=str.lower)
    if table.columns.has_duplicates:
        raise InputError(
            f"{table_file} has two columns called {table.columns[table.columns.duplicated()][0]}"
        )
    cells = pd.DataFrame(
        {
            "table": np.asarray(table.get("table", [""] * len(table))),
            "quantity": _words(table.quantity, ["mean", "mse"]),
            "estimator": _words(table.estimator, list(estimators)),
            "printed": number_texts(table.printed).to_numpy(),
        }
    )
    for row, text in zip(table.index, cells.printed, strict=True):
        if not math.isfinite(float(text)):
            raise InputError(f"row {row}: printed must be a finite number; got {text!r}")
    mislabelled = [
        Departure(
            f"holds the values of {label}", "", 1, dict.fromkeys(estimators, estimator), theirs
        )
        for label, estimator in estimators.items()
    ]
    audit = audit_cells(
        cells,
        _match_designs(table, [job.design for job in jobs]),
        [as_stated(estimators, theirs), *mislabelled],
        replications=min(max(10 * theirs, REPLICATIONS), 10**6),
        seed=jobs[0].seed,
    )
    added = audit.cells.drop(columns=list(cells))
    kept = original.reset_index(drop=True).rename(
        columns={name: f"{name} (given)" for name in added}
    )
    return replace(audit, cells=kept.join(added))
