"""Auditing a user's own table against the study that it is said to come from.

The table is first judged by the study alone. If cells miss by more than bad luck would explain, it
is judged again with the common errors as departures.
"""

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import pandas as pd

from ssrel._simulate import read_study
from ssrel.audit.cells import Audit, audit_cells
from ssrel.audit.own_table.common_errors import common_errors
from ssrel.audit.own_table.design_matching import match_designs, note_other_reliability
from ssrel.audit.own_table.headings import QUANTITIES, Vocabulary, heading_for, words
from ssrel.audit.own_table.layouts import LongTable, PrintedResult, result_headings, to_long_table
from ssrel.audit.own_table.methods import INTERVAL_QUANTITIES, method_of
from ssrel.audit.procedures import REPLICATIONS, Departure, Method, as_stated
from ssrel.core.engine.job import Job
from ssrel.core.engine.protocol import Design
from ssrel.core.io.checks import check_choice, check_int
from ssrel.core.io.errors import InputError, Note
from ssrel.readers.text_table import read_table

# Ten times the study's replications widen a tolerance by only 5%.
TIMES_THE_STUDY = 10
LEAST_REPLICATIONS = 100  # fewer give no usable standard error
MOST_REPLICATIONS = 10**6  # every replication of a design is held in memory

# A judgement: a correct table has a near miss now and then, but hardly one that is half as
# large again as the Monte Carlo error that a tolerance allows.
CLEAR_MISS = 1.5
NOTABLE_FAILED_SHARE = 0.01  # a judgement: this many failed replications could move a result


def _own_replications(job: Job, requested: int | None) -> int:
    if requested is not None:
        return check_int("replications", requested, LEAST_REPLICATIONS, MOST_REPLICATIONS)
    return min(max(TIMES_THE_STUDY * job.replications, REPLICATIONS), MOST_REPLICATIONS)


def _where_results_stand(vocabulary: Vocabulary) -> str:
    """The end of the message for a table that has no column called `printed`."""
    labels = ", ".join(vocabulary.estimators + vocabulary.intervals)
    return f"; results stand under that heading, or under the study's labels: {labels}"


def _as_text(table: pd.DataFrame) -> pd.DataFrame:
    """A pandas table as a file would give it: all text, with its rows numbered from 1."""
    text = table.astype(object).where(table.notna(), "").map(str).rename(columns=str)
    return text.set_axis(range(1, len(text) + 1))


def _read_file(
    path: str, vocabulary: Vocabulary, decimal: str | None, encoding: str | None, sheet: str | None
) -> pd.DataFrame:
    notes: list[str] = []
    try:
        table = read_table(
            path,
            ["printed"],
            otherwise=partial(result_headings, vocabulary=vocabulary),
            decimal=decimal,
            encoding=encoding,
            sheet=sheet,
            notes=notes,
        )
    except InputError as error:
        if "no column" in str(error):
            raise InputError(f"{error}{_where_results_stand(vocabulary)}") from None
        raise
    for note in notes:
        warnings.warn(note, Note, stacklevel=1)
    return table


def _check_headings(table: pd.DataFrame, vocabulary: Vocabulary) -> None:
    if table.columns.has_duplicates:
        repeated = table.columns[table.columns.duplicated()][0]
        raise InputError(f"the table has two columns called {repeated!r}")
    if not result_headings(list(table), vocabulary):
        raise InputError(f"there is no column 'printed'{_where_results_stand(vocabulary)}")


def _with_quantity(table: pd.DataFrame, quantity: str, vocabulary: Vocabulary) -> pd.DataFrame:
    for heading in table:
        if words(heading) == "quantity" or vocabulary.meaning(heading).quantity:
            raise InputError("the table names its quantities itself, so leave out --quantity")
    return table.assign(quantity=check_choice("quantity", quantity, QUANTITIES))


def _label_results(results: pd.DataFrame, job: Job) -> tuple[list[str], dict[str, Method]]:
    """The label of each result, and the stated method behind every label."""
    labels = []
    stated: dict[str, Method] = dict(job.estimators)
    for fields in results[list(PrintedResult._fields)].itertuples(index=False):
        label, method = method_of(PrintedResult(*fields), job)
        labels.append(label)
        stated[label] = method
    return labels, stated


def _check_failures(cells: pd.DataFrame) -> None:
    """A verdict would be unfair where our own run has no value, and weak where it often fails."""
    worst = cells.loc[cells.failed_share.idxmax()]
    result = f"row {worst.row}: the {worst.quantity} of {worst.estimator}"
    if worst.failed_share == 1:
        raise InputError(f"{result} has no value in any of our replications; leave it out")
    if worst.failed_share > NOTABLE_FAILED_SHARE:
        note = f"{result} leaves out {worst.failed_share:.0%} of our replications, which failed"
        warnings.warn(f"{note}; the paper may have treated those otherwise", Note, stacklevel=1)


def _suspect_labels(audit: Audit, designs: Sequence[Design]) -> list[str]:
    """The labels on which to try the common errors.

    One of so many errors would often fit a near miss that is only luck. So there are no suspects
    unless one cell misses clearly, or cells miss at two designs.
    """
    missed = audit.cells[audit.cells.verdict != "reproduced"]
    errors = (missed.printed.astype(float) - missed.recomputed).abs()
    one_misses_clearly = (errors > CLEAR_MISS * audit.threshold * missed.se).any()
    designs_missed = {designs[cell] for cell in missed.index}
    if one_misses_clearly or len(designs_missed) > 1:
        return list(missed.estimator.unique())
    return []


def _in_users_columns(audit: Audit, long_table: LongTable) -> Audit:
    """The audit, with the user's own columns before those of the verdicts."""
    context, results = long_table
    context = context.reset_index(drop=True)
    if heading_for(context, "printed") is None:
        context = context.assign(**results[["quantity", "estimator", "printed"]])
    verdicts = audit.cells.drop(columns=list(results))
    context = context.rename(columns={name: f"{name} (given)" for name in verdicts})
    return replace(audit, cells=context.join(verdicts))


def _judge(
    results: pd.DataFrame,
    designs: Sequence[Design],
    stated: Mapping[str, Method],
    job: Job,
    replications: int,
    shared_samples: bool,
) -> Audit:
    """Judge the results by the study alone, and then if need be with the common errors."""
    has_intervals = results.quantity.isin(INTERVAL_QUANTITIES).any()

    def judge_with(departures: Sequence[Departure]) -> Audit:
        return audit_cells(
            results,
            designs,
            [as_stated(stated, job.replications), *departures],
            replications,
            job.seed,
            shared_samples=shared_samples,
            confidence_level=job.confidence_level if has_intervals else None,
            resamples=job.resamples,
        )

    audit = judge_with([])
    _check_failures(audit.cells)
    suspects = _suspect_labels(audit, designs)
    if not suspects:
        return audit
    distinct_designs = list(dict.fromkeys(designs))
    return judge_with(list(common_errors(distinct_designs, stated, suspects, job.replications)))


def audit_table(
    study: str | os.PathLike[str] | Mapping[str, object],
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

    Returns
    -------
    Audit
        Its `cells` have a row for each printed result, with the table's own columns first.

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
    job = jobs[0]  # The jobs of a study must differ in their designs alone.
    if any(other.estimators != job.estimators for other in jobs):
        raise InputError("to audit a prior given by role, all designs need as many components")
    own_replications = _own_replications(job, replications)
    study_designs = [other.design for other in jobs]
    design_columns = [name for design in study_designs for name in design.columns]
    vocabulary = Vocabulary(job.estimators, job.intervals, design_columns)

    if isinstance(table, pd.DataFrame):
        text_table = _as_text(table)
    else:
        text_table = _read_file(os.fspath(table), vocabulary, decimal, encoding, sheet)
    _check_headings(text_table, vocabulary)
    if quantity is not None:
        text_table = _with_quantity(text_table, quantity, vocabulary)

    context, results = to_long_table(text_table, vocabulary, decimal)
    designs = match_designs(context, study_designs, vocabulary, decimal)
    note_other_reliability(context, designs, decimal)
    labels, stated = _label_results(results, job)
    results = results.assign(estimator=labels)

    audit = _judge(results, designs, stated, job, own_replications, shared_samples)
    return _in_users_columns(audit, LongTable(context, results))
