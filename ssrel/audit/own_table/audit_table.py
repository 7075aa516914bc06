"""Auditing a user's own table against the study that it is said to come from."""

import os
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import pandas as pd

from ssrel._simulate import read_study
from ssrel.audit.cells import Audit
from ssrel.audit.own_table.design_matching import is_other_truth
from ssrel.audit.own_table.judging import Judge
from ssrel.audit.own_table.labels.meaning import words
from ssrel.audit.own_table.labels.usual_words import QUANTITIES
from ssrel.audit.own_table.labels.vocabulary import Vocabulary
from ssrel.audit.own_table.layout.columns import Role
from ssrel.audit.own_table.layout.results import PrintedResult, printed_results
from ssrel.audit.own_table.layout.sections import find_sections
from ssrel.audit.own_table.left_out import LeftOut
from ssrel.audit.own_table.placing import PlacedResult, Placer
from ssrel.audit.procedures import REPLICATIONS
from ssrel.core.engine.job import Job
from ssrel.core.io.checks import check_choice, check_int
from ssrel.core.io.errors import InputError, Note, input_error
from ssrel.fitting.studies.bayes_estimator import BayesEstimator
from ssrel.fitting.studies.design import ParameterDesign
from ssrel.readers.cells.table import listing
from ssrel.readers.text_table import read_rows

Study = str | os.PathLike[str] | Mapping[str, object]

# Ten times the study's replications widen a tolerance by only 5%.
TIMES_THE_STUDY = 10
LEAST_REPLICATIONS = 100  # fewer give no usable standard error
MOST_REPLICATIONS = 10**6  # every replication of a design is held in memory
MOST_CELLS = 20_000  # far beyond any printed table, yet small enough to audit

_UNNAMED = re.compile(r"Unnamed: \d+\w*")  # what pandas makes of a blank heading


def _own_replications(job: Job, requested: int | None) -> int:
    if requested is not None:
        return check_int("replications", requested, LEAST_REPLICATIONS, MOST_REPLICATIONS)
    return min(max(TIMES_THE_STUDY * job.replications, REPLICATIONS), MOST_REPLICATIONS)


def _vocabulary(jobs: Sequence[Job]) -> Vocabulary:
    design_columns = [name for job in jobs for name in job.design.columns]
    fitted = [job.design for job in jobs if isinstance(job.design, ParameterDesign)]
    parameters = sorted({name for design in fitted for name in design.free})
    estimators = jobs[0].estimators
    losses = {
        label: estimator.loss
        for label, estimator in estimators.items()
        if isinstance(estimator, BayesEstimator)
    }
    return Vocabulary(estimators, jobs[0].intervals, design_columns, parameters, losses)


def table_rows(
    study: Study,
    path: str | os.PathLike[str],
    *,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> list[list[str]]:
    """The rows of a file as text. `audit_table` takes them in place of the file."""
    is_heading = _vocabulary(read_study(study)).is_heading
    return read_rows(os.fspath(path), is_heading, decimal=decimal, encoding=encoding, sheet=sheet)


def _frame_rows(table: pd.DataFrame) -> list[list[str]]:
    """A pandas table as rows of text. An index that is more than row numbers becomes columns."""
    if any(table.index.names) or not pd.api.types.is_integer_dtype(table.index):
        table = table.reset_index(
            names=[name or "" for name in table.index.names], allow_duplicates=True
        )
    header = [
        ["" if _UNNAMED.fullmatch(str(name)) else str(name) for name in names]
        for names in map(table.columns.get_level_values, range(table.columns.nlevels))
    ]
    return header + table.astype(object).where(table.notna(), "").to_numpy().tolist()


def _read_results(
    rows: Sequence[Sequence[object]], first_row: int, vocabulary: Vocabulary
) -> list[PrintedResult]:
    if len(rows) > MOST_CELLS:
        raise InputError(f"the table must have from 1 to {MOST_CELLS:,} results")
    grid = [[str(cell).strip() for cell in row] for row in rows]
    sections = find_sections(grid, first_row, vocabulary)
    results = [result for section in sections for result in printed_results(section, vocabulary)]
    if sections and not results:
        headings = listing(cell for row in sections[0].header for cell in row.filled)
        labels = ", ".join(vocabulary.estimators + vocabulary.intervals)
        raise InputError(
            f"there are no results in a column 'printed', or under the study's labels: {labels}; "
            f"the headings are {headings}"
        )
    if not 0 < len(results) <= MOST_CELLS:
        raise InputError(f"the table must have from 1 to {MOST_CELLS:,} results")
    return results


def _reading_notes(results: Sequence[PlacedResult]) -> Iterator[str]:
    """What else the table holds, beside the results that were audited."""
    unread = {
        heading: None
        for result in results
        for heading, _ in result.printed.under(Role.UNKNOWN, Role.OTHER_RESULT)
    }
    if unread:
        yield f"not audited, as they name no estimator or quantity: {listing(unread)}"
    for doubt in dict.fromkeys(doubt for result in results for doubt in result.doubts):
        yield f"{doubt} is not understood; the verdicts take it to agree with the study"
    for result in results:
        for heading, entry in result.printed.under(Role.TRUTH):
            names_r = "r" in words(heading).split()  # and not "true value", beside a parameter
            name = "R" if names_r else result.target
            truth = result.design.reliability if names_r else result.design.targets[0].true_value
            if is_other_truth(entry, truth):
                given = f"row {result.printed.row} gives {name} = {entry}"
                yield f"{given}, but the study's {name} there is {truth:.6g}"
                return


def _in_users_columns(cells: pd.DataFrame, results: Sequence[PlacedResult]) -> pd.DataFrame:
    """The cells, with the user's own columns before those of the verdicts."""
    context = pd.DataFrame([result.printed.context for result in results], cells.index).fillna("")
    described = ["quantity", "estimator", "printed"]
    if "printed" not in map(words, context):
        if any(result.target != "R" for result in results):
            context["target"] = [result.target for result in results]
        context = context.assign(**cells[described])
    verdicts = cells.drop(columns=["table", *described])
    return context.rename(columns={name: f"{name} (given)" for name in verdicts}).join(verdicts)


def audit_table(
    study: Study,
    table: str | os.PathLike[str] | pd.DataFrame | Sequence[Sequence[str]],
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
        A file, a pandas table, or a list of rows with the headings among them. Hold its numbers
        as text, since their digits set the rounding.
    quantity
        What the table holds, if it does not say: mean, bias, mse, rmse, coverage or width.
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
        Its `notes` name the results that are left out. Each is also given as a warning.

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
    if quantity is not None:
        check_choice("quantity", quantity, QUANTITIES)
    vocabulary = _vocabulary(jobs)

    first_row = 1
    if isinstance(table, pd.DataFrame):
        first_row -= table.columns.nlevels  # so that row 1 is the first below the headings
        table = _frame_rows(table)
    elif isinstance(table, str | os.PathLike):
        table = table_rows(study, table, decimal=decimal, encoding=encoding, sheet=sheet)
    elif not isinstance(table, Sequence) or not all(isinstance(row, list | tuple) for row in table):
        raise input_error("table", "a file, a pandas table or a list of rows", table)
    printed = _read_results(table, first_row, vocabulary)

    left_out = LeftOut()
    notes: list[str] = []
    placed = Placer(jobs, vocabulary, quantity).place_all(printed, left_out)
    judge = Judge(job, own_replications, shared_samples, decimal, left_out, notes)
    audit, judged = judge.judge(placed)

    notes = list(dict.fromkeys([*left_out.notes(), *_reading_notes(judged), *notes]))
    for note in notes:
        warnings.warn(note, Note, stacklevel=1)
    cells = _in_users_columns(audit.cells, judged)
    return replace(audit, cells=cells, notes=tuple(notes), left_out=len(printed) - len(judged))
