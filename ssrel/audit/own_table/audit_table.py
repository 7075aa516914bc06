"""Auditing a user's own table against the study that it is said to come from."""

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from ssrel._simulate import read_study
from ssrel.audit import REPLICATIONS
from ssrel.audit.cells import Audit, as_stated, audit_cells
from ssrel.audit.expectations import Interval
from ssrel.audit.own_table.common_errors import slips
from ssrel.audit.own_table.headings import QUANTITIES, Vocabulary, words
from ssrel.audit.own_table.layouts import (
    match_designs,
    note_other_reliability,
    result_headings,
    unstack,
)
from ssrel.core.engine.design import Design
from ssrel.core.io.checks import check_choice, check_int
from ssrel.core.io.errors import InputError, Note
from ssrel.fitting.studies.estimators import Bayes
from ssrel.readers.sources import read_table

MOST_REPLICATIONS = 10**6
CLEAR_MISS = 1.5  # times the standard errors that a tolerance allows
OFTEN = 0.01  # a share of failed replications that could move a result


def _holder(job: Any, cell: Any) -> tuple[str, Any]:
    """The label of a result, and the estimator or interval whose measure it is."""
    place = f"row {cell.row}, column {cell.heading!r}"
    if cell.quantity in ("coverage", "width") and not isinstance(job.design, Design):
        return _interval(job, cell, place)
    if cell.quantity == "width":
        raise InputError(f"{place} is a width, which needs a study of `parameters` and `intervals`")
    if cell.interval and not cell.estimator:
        raise InputError(f"{place}: an interval has a coverage and a width, but no {cell.quantity}")
    if not cell.estimator and len(job.estimators) > 1:
        raise InputError(
            f"{place} names none of the estimators: {', '.join(job.estimators)}. Use these labels "
            "in the headings, or give the study's estimators the table's, as in {MPS: spacings}"
        )
    label = cell.estimator or next(iter(job.estimators))
    return label, job.estimators[label]


def _interval(job: Any, cell: Any, place: str) -> tuple[str, Interval]:
    """An estimator's name may stand for its interval, if it has just one."""
    bayes = [label for label, each in job.estimators.items() if isinstance(each, Bayes)]
    names = [cell.interval] if cell.interval else list(job.intervals)
    if cell.estimator and not cell.interval:
        names = [name for name in names if (name == "credible") == (cell.estimator in bayes)]
    if len(names) != 1:
        listed = ", ".join(job.intervals) or "the study lists none"
        raise InputError(f"{place} is a {cell.quantity}, so it must name an interval: {listed}")
    if names != ["credible"]:
        return names[0], Interval(names[0], job.design.mle)
    owner = cell.estimator if cell.estimator in bayes else bayes[0]
    label = "credible" if owner == bayes[0] else f"{owner} credible"
    return label, Interval("credible", job.estimators[owner])


def _read(
    table: str | os.PathLike[str] | pd.DataFrame, vocabulary: Vocabulary, **options: Any
) -> pd.DataFrame:
    pick = partial(result_headings, vocabulary=vocabulary)
    labels = ", ".join([*vocabulary.names["estimator"], *vocabulary.names["interval"]])
    hint = f"; results stand under that heading, or under the study's labels: {labels}"
    if isinstance(table, pd.DataFrame):
        text = table.astype(object).where(table.notna(), "").map(str).rename(columns=str)
        frame = text.set_axis(range(1, len(text) + 1))
    else:
        notes: list[str] = []
        try:
            frame = read_table(
                os.fspath(table), ["printed"], otherwise=pick, notes=notes, **options
            )
        except InputError as error:
            raise InputError(f"{error}{hint * ('no column' in str(error))}") from None
        for note in notes:
            warnings.warn(note, Note, stacklevel=1)
    if frame.columns.has_duplicates:
        twice = frame.columns[frame.columns.duplicated()][0]
        raise InputError(f"the table has two columns called {twice!r}")
    if not pick(list(frame)):
        raise InputError(f"there is no column 'printed'{hint}")
    return frame


def _check_recomputed(cells: pd.DataFrame) -> None:
    """A verdict would be unfair where our own run has no value, and weak where it often fails."""
    worst = cells.loc[cells.failed_share.idxmax()]
    what = f"row {worst.row}: the {worst.quantity} of {worst.estimator}"
    if worst.failed_share == 1:
        raise InputError(f"{what} has no value in any of our replications; leave it out")
    if worst.failed_share > OFTEN:
        note = f"{what} leaves out {worst.failed_share:.0%} of our replications, which failed"
        warnings.warn(f"{note}; the paper may have treated those otherwise", Note, stacklevel=1)


def _suspects(audit: Audit, designs: Sequence[Any]) -> list[str]:
    """The labels on which to try the slips. Some slip would fit a near miss that is only luck."""
    missed = audit.cells[audit.cells.verdict != "reproduced"]
    errors = (missed.printed.astype(float) - missed.recomputed).abs()
    clear = (errors > CLEAR_MISS * audit.threshold * missed.se).any()
    if clear or len({designs[cell] for cell in missed.index}) > 1:
        return list(missed.estimator.unique())
    return []


def audit_table(
    study: str | os.PathLike[str] | Mapping[str, Any],
    table: str | os.PathLike[str] | pd.DataFrame,
    *,
    quantity: str | None = None,
    replications: int | None = None,
    shared_samples: bool = True,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Audit:
    """Give a verdict on each printed result of a simulation study.

    Parameters
    ----------
    study
        A study file, or a mapping with its keys. Its `replications` are those behind the table.
    table
        A file, or a pandas table. Hold its numbers as text, since their digits set the rounding.
    quantity
        What the table holds, if it does not say: mean, bias, mse, coverage or width.
    replications
        The audit's own. The default is ten times the study's, and from 20,000 to a million.
    shared_samples
        Whether the estimators of a row saw the same samples, so that their differences are tested.
    decimal, encoding, sheet
        How to read the file, where that cannot be detected.

    Examples
    --------
    >>> study = {
    ...     "family": "inverse-rayleigh", "system": "single",
    ...     "powers": [{"strength": 2, "stress": 3}], "sizes": [10, 40],
    ...     "estimators": ["mle"], "replications": 1000, "seed": 1,
    ... }
    >>> table = pd.DataFrame({"n": [10, 40], "MLE": ["0.0109", "0.0082"]})
    >>> audit_table(study, table, quantity="mse").cells.verdict.tolist()
    ['reproduced', 'unexplained']
    """
    jobs = read_study(study)
    job: Any = jobs[0]
    if any(each.estimators != job.estimators for each in jobs):
        raise InputError("to audit a prior given by role, all designs need as many components")
    ours = min(max(10 * job.replications, REPLICATIONS), MOST_REPLICATIONS)
    if replications is not None:
        ours = check_int("replications", replications, 100, MOST_REPLICATIONS)
    names = {"estimator": job.estimators, "interval": job.intervals}
    vocabulary = Vocabulary(names, dict.fromkeys(k for each in jobs for k in each.design.columns))
    printed = _read(table, vocabulary, decimal=decimal, encoding=encoding, sheet=sheet)
    if quantity is not None:
        if any("quantity" in (words(h), *vocabulary.meaning(h)) for h in printed):
            raise InputError("the table names its quantities itself, so leave out --quantity")
        printed = printed.assign(quantity=check_choice("quantity", quantity, QUANTITIES))
    kept, cells = unstack(printed, vocabulary, decimal)
    designs = match_designs(kept, [each.design for each in jobs], vocabulary, decimal)
    note_other_reliability(kept, designs, decimal)
    labelled = [_holder(job, cell) for cell in cells.itertuples()]
    cells["estimator"] = [label for label, _ in labelled]
    stated = {**job.estimators, **dict(labelled)}

    options = {"shared_samples": shared_samples, "resamples": job.resamples}
    if {"coverage", "width"} & set(cells.quantity):
        options["confidence_level"] = job.confidence_level

    def judge(*departures: Any) -> Audit:
        procedures = [as_stated(stated, job.replications), *departures]
        return audit_cells(cells, designs, procedures, ours, job.seed, **options)

    audit = judge()
    _check_recomputed(audit.cells)
    if suspects := _suspects(audit, designs):
        audit = judge(*slips(list(dict.fromkeys(designs)), stated, suspects, job.replications))
    if "printed" not in map(words, kept):
        kept = kept.assign(**{k: cells[k].to_numpy() for k in ("quantity", "estimator", "printed")})
    added = audit.cells.drop(columns=list(cells))
    kept = kept.reset_index(drop=True).rename(columns={name: f"{name} (given)" for name in added})
    return replace(audit, cells=kept.join(added))
