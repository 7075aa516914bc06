"""An estimate as text for a terminal, as HTML for Jupyter, and as one row of a table."""

import html
import math
from collections.abc import Mapping
from typing import NamedTuple

from ssrel.core.io.html_tables import HtmlCell, html_table
from ssrel.estimation.models.diagnostics import FitSummary
from ssrel.estimation.result_fields import (
    BatchSummary,
    EstimateFields,
    JsonObject,
    SeparateFits,
    TextRows,
)
from ssrel.fitting.censored_sample import CensoredSample

_USUAL_DECIMALS = 4
_MOST_DECIMALS = 16  # a float just below 1 has no more
_SMALL_PROBABILITY = 0.01  # below this, the usual decimals would show fewer than three digits


def format_probability(value: float) -> str:
    """Four decimals, or as many more as it takes to tell the value from 0 and 1.

    >>> [format_probability(p) for p in (0.77018, 0.9999987, 3e-9, 1.0)]
    ['0.7702', '0.99999870', '3e-09', '1.0000']
    """
    if 0 < value < _SMALL_PROBABILITY:
        return f"{value:.3g}"
    decimals = _USUAL_DECIMALS
    if 0 < value < 1:
        first_decimal_of_complement = -math.floor(math.log10(1 - value))
        decimals = min(max(decimals, first_decimal_of_complement + 2), _MOST_DECIMALS)
    return f"{value:.{decimals}f}"


def as_text(result: EstimateFields) -> str:
    """Everything but the warnings and notes, in aligned columns."""
    blocks = []
    for section in _sections(result):
        widths = [max(map(len, column)) for column in zip(*section.rows, strict=True)]
        lines = [section.title]
        for row in section.rows:
            cells = [cell.ljust(width) for cell, width in zip(row, widths, strict=True)]
            lines.append("  ".join(cells).rstrip())
        blocks.append("\n".join(lines).strip())
    return "\n\n".join(blocks)


def as_html(result: EstimateFields) -> str:
    """The tables, with the warnings straight after the answer, and the notes at the end."""
    answer, *other_tables = [
        titled_html_table(section.title, section.rows, section.headed)
        for section in _sections(result)
    ]
    warnings = [
        f'<p role="note"><strong>Warning:</strong> {html.escape(warning)}.</p>'
        for warning in result.warnings
    ]
    notes = [f"<p><em>Note:</em> {html.escape(note)}.</p>" for note in result.notes]
    content = "".join([answer, *warnings, *other_tables, *notes])
    # The classes keep Jupyter from taking a name with dollar signs for mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{content}</div>'


def titled_html_table(title: str, rows: TextRows, headed: bool) -> str:
    """A table of text under its title. If it is `headed`, its first row names the columns."""
    cells = []
    for row in rows:
        cells.append([HtmlCell(html.escape(text), 'style="text-align: left"') for text in row])
    table = html_table(cells[:1], cells[1:]) if headed else html_table([], cells)
    if not title:
        return table
    return f"<p><strong>{html.escape(title)}</strong></p>{table}"


def as_row(result: EstimateFields) -> dict[str, object]:
    """The answer as one row of a table, as `ssrel estimate --format csv` prints it."""
    row: dict[str, object] = {
        "reliability": result.reliability,
        "lower_bound": result.lower_bound,
        "failure_probability": result.failure_probability,
        "failure_upper_bound": result.failure_upper_bound,
        "confidence_level": result.confidence_level,
        "interval_method": result.interval_method,
        "estimator": result.estimator,
        "family": result.family,
        "system": result.system,
        "interval_low": result.interval[0],
        "interval_high": result.interval[1],
    }
    for role, sample in result.details.samples.items():
        column = role.replace(" ", "_")
        row[column] = sample.name
        row[f"{column}_n"] = result.n[role]
        row[f"{column}_censored"] = result.censored[role]
    row["warnings"] = ". ".join(result.warnings)
    if result.load is not None:
        row["load"] = result.load
    if result.allowable_load is not None:
        row["allowable_load"] = result.allowable_load
        row["allowable_reliability"] = result.allowable_reliability
    if result.separate is not None:
        for name, value in result.separate.items():
            row[f"separate_{name}"] = value
    if result.capacity is not None:
        row["capacity"] = result.capacity
    if result.batches is not None:
        row["batches"] = result.batches["count"]
    row["notes"] = ". ".join(result.notes)
    return row


class _EstimateSection(NamedTuple):
    title: str
    rows: TextRows
    headed: bool = False  # whether the first row names the columns


def _sections(result: EstimateFields) -> list[_EstimateSection]:
    level = f"{100 * result.confidence_level:.10g}%"
    sections = [_EstimateSection("", _answer_rows(result, level))]
    if result.separate:
        rows = _separate_rows(result.separate, level)
        sections.append(_EstimateSection("With separate fits", rows))
    if result.parameters:
        title = "The estimator's parameters"
        sections.append(_EstimateSection(title, _parameter_rows(result.parameters)))
    if result.batches:
        title = "Batches, on the logarithms" if "lognormal" in result.family else "Batches"
        sections.append(_EstimateSection(title, _batch_rows(result.batches)))
    if result.ranking:
        rows = [("family", "AIC", "R", "note"), *map(_ranking_row, result.ranking)]
        sections.append(_EstimateSection("Fitted families, best first", rows, headed=True))
    if result.fit:
        method = " by maximum likelihood" if result.parameters else ""
        title = f"The {result.fit['family']} fit{method}"
        sections.append(_EstimateSection(title, _fit_rows(result.fit)))
    return sections


def _answer_rows(result: EstimateFields, level: str) -> TextRows:
    rows = []
    if result.allowable_load is not None:
        allowable = (
            f"{result.allowable_load:.6g}, survived with probability "
            f"{result.allowable_reliability:.15g} or more at {level} confidence"
        )
        rows.append(("allowable load", allowable))
    low, high = map(format_probability, result.interval)
    rows += [
        ("reliability R", f"{format_probability(result.reliability)} ({result.estimator})"),
        (f"{level} interval", f"{low} to {high} ({result.interval_method})"),
        (f"{level} lower bound", format_probability(result.lower_bound)),
        _failure_row(result.failure_probability, result.failure_upper_bound, level),
        ("system", result.system),
        ("family", result.family),
    ]
    if result.bound_families:
        rows.append(("limits hold for", ", ".join(result.bound_families)))
    for role, sample in result.details.samples.items():
        rows.append((role, _describe_sample(sample, role)))
    for name, known in (("capacity", result.capacity), ("load", result.load)):
        if known is not None:
            rows.append((name, known if isinstance(known, str) else f"{known:.6g}"))
    return rows


def _batch_rows(batches: BatchSummary) -> TextRows:
    return [
        ("number", f"{batches['count']:,}"),
        ("mean", f"{batches['mean']:.6g}"),
        ("SD between batches", f"{batches['between_sd']:.6g}"),
        ("SD within a batch", f"{batches['within_sd']:.6g}"),
        ("SD of a new specimen", f"{batches['sd']:.6g}"),
    ]


def _separate_rows(separate: SeparateFits, level: str) -> TextRows:
    return [
        ("reliability R", format_probability(separate["reliability"])),
        (f"{level} lower bound", format_probability(separate["lower_bound"])),
        _failure_row(separate["failure_probability"], separate["failure_upper_bound"], level),
    ]


def _failure_row(estimate: float, bound: float, level: str) -> tuple[str, str]:
    text = f"{format_probability(estimate)}, with {level} upper bound {format_probability(bound)}"
    return "failure probability", text


def _ranking_row(entry: JsonObject) -> tuple[str, ...]:
    if entry["aic"] is None:
        return entry["family"], "-", "-", entry["note"]
    reliability = format_probability(entry["reliability"])
    return entry["family"], f"{entry['aic']:.2f}", reliability, entry["note"]


def _parameter_rows(by_role: Mapping[str, Mapping[str, float | None]]) -> list[tuple[str, str]]:
    rows = []
    for role, parameters in by_role.items():
        values = [
            f"{name} has no estimate" if value is None else f"{name} = {value:.6g}"
            for name, value in parameters.items()
        ]
        rows.append((role, ", ".join(values)))
    return rows


def _fit_rows(fit: FitSummary) -> TextRows:
    rows = _parameter_rows(fit["parameters"])
    rows.append(("AIC", f"{fit['aic']:.2f}"))
    if fit["p_value"] is not None:
        rows.append(
            ("Anderson-Darling", f"{fit['anderson_darling']:.3f}, p = {fit['p_value']:.3g}")
        )
    if fit["baseline_p_value"] is not None:
        rows.append(("against separate fits", f"p = {fit['baseline_p_value']:.3g}"))
    return rows


def _describe_sample(sample: CensoredSample, role: str) -> str:
    """What was taken as the sample of a role, as in "12 values from 'bolts', 3 censored"."""
    noun = f"{sample.records} records" if sample.records else "values"
    source = "" if sample.name == role else f" from {sample.name!r}"
    if sample.pass_fail:
        return f"{sample.n:,} pass/fail tests{source}, {sample.failures:,} failed"
    parts = [f"{sample.n:,} {noun}{source}"]
    for entries, words in [
        (sample.right_censored, "censored"),
        (sample.left_censored, "below a limit"),
        (sample.interval_censored, "in intervals"),
    ]:
        if entries.any():
            parts.append(f"{sample.count(entries):,} {words}")
    if sample.summary:
        sd = sample.with_given_sd().values.std()
        parts.append(f"with mean {sample.values.mean():.6g} and SD {sd:.6g}")
    return ", ".join(parts)
