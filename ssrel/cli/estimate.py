"""`ssrel estimate`."""

import argparse
import shlex
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ssrel.cli.output import add_file_options, add_format, print_frame, print_json
from ssrel.core.io.errors import ConvergenceError, InputError, input_error
from ssrel.core.io.writing import write_atomically
from ssrel.core.systems import System, parse_system
from ssrel.estimation.analysis import analyse
from ssrel.estimation.models.sample_families import ESTIMATORS, FAMILIES
from ssrel.estimation.result import Estimate, Reading, probability
from ssrel.fitting.censored_sample import CensoredSample
from ssrel.readers.extraction import Sample
from ssrel.readers.heuristics.units import refuse_mixed
from ssrel.readers.samples import Samples, read_samples

_FOR_READER = "group value censored failed left_censored count where missing decimal encoding sheet"


def _add_data_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "samples (NAME is a column or, with --group, a group)"
    ).add_argument
    named: dict[str, Any] = {"metavar": "NAME", "action": "append"}
    column: dict[str, Any] = {"metavar": "COL", "action": "append"}
    add("--strength", **named, required=True, help="the strengths; repeat for unlike components")
    add("--stress", **named, default=[], help="the stresses; repeat for several")
    add("--upper", **named, default=[], help="an upper stress Z, for P(Y < X < Z)")
    add("--group", metavar="COL", help="in a long file, the column that names each row's sample")
    add("--value", **column, help="the column of values; twice for the two ends of intervals")
    add("--records", choices=["upper", "lower"], type=str.lower, help="the values are records")
    add = parser.add_argument_group(
        "flags and counts (once for all samples, or once for each in turn with '' for none)"
    ).add_argument
    add("--censored", **column, help="1 marks a run-out; COL=WORD names another mark")
    add("--failed", **column, help="1 marks a failure, and the other rows are run-outs")
    add("--left-censored", **column, help="1 marks a value below the limit in its row")
    add("--count", **column, help="how many specimens each row stands for")
    reading = parser.add_argument_group("reading the files")
    add = reading.add_argument
    add("--where", metavar="COL=VALUE", action="append", help="keep only these rows")
    add("--missing", metavar="CODE", action="append", help="a code that means no value, as -999")
    add_file_options(reading, sheets=True)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    formats = "CSV, TSV, aligned text, xlsx, xls or ods"
    parser.add_argument("files", metavar="FILE", type=Path, nargs="+", help=formats)
    _add_data_arguments(parser)
    add = parser.add_argument_group("model").add_argument
    add("--load", metavar="NUMBER|DIST", help="a known stress, in place of --stress")
    add(
        "--allowable",
        metavar="P|A|B",
        help="find the largest load that is survived with probability P, at the confidence level; "
        "A and B give the basis values",
    )
    add("--system", help="S-of-K as in 2-of-4, series or parallel (default: one component)")
    add(
        "--family",
        metavar="NAME|DIST",
        action="append",
        help=f"{', '.join(FAMILIES)}, or a formula in x; once, or once for each sample",
    )
    add("--known", metavar="NAME=VALUE", action="append", default=[], help="a baseline parameter")
    add("--separate", action="store_true", help="fit a baseline to each sample")
    add("--estimator", choices=ESTIMATORS, default="mle", type=str.lower, help="default: mle")
    add("--prior", metavar="R", type=float, help="shrink the estimate towards this value of R")
    add("--confidence-level", metavar="P", type=float, default=0.95, help="default: 0.95")
    add("--no-checks", dest="checks", action="store_false", help="skip the simulated test of fit")
    parser.add_argument("--report", metavar="FILE.html", type=Path, help="write a page with plots")
    add_format(parser)


def _known(settings: Sequence[str]) -> dict[str, float]:
    known = {}
    for setting in settings:
        name, _, value = map(str.strip, setting.partition("="))
        if name in known:
            raise InputError(f"--known gives {name} twice")
        try:
            known[name] = float(value)
        except ValueError:
            raise input_error("--known", "NAME=VALUE, as in shape=5.2", setting) from None
    return known


def _system(a: argparse.Namespace) -> System:
    if a.stress and a.load is not None:
        raise InputError("--load takes the place of --stress; give one of them")
    if not a.stress and a.load is None and a.allowable is None:
        raise InputError("give the stress: --stress NAME, --load NUMBER|DIST, or --allowable P")
    if a.system is None and len(a.strength) > 1 and not a.upper:
        raise InputError("several strengths need --system: series, parallel or S-of-K")
    named = a.system or ("between" if a.upper else "single")
    return parse_system(named, len(a.strength), len(a.stress) or 1)


def _measured(sample: Sample, records: str | None) -> CensoredSample:
    if sample.summary is None:
        up_to = None if np.array_equal(sample.low, sample.high) else sample.high
        return CensoredSample.checked(
            sample.name,
            sample.low,
            None,
            sample.rows,
            counts=sample.counts,
            up_to=up_to,
            records=records,
        )
    if records:
        raise InputError(f"--records needs the values of {sample.name!r}, not their statistics")
    return CensoredSample.summarised(sample.name, *sample.summary)


def _refuse_repeats(samples: Sequence[Sample]) -> None:
    for one, other in combinations(samples, 2):
        if one.cells == other.cells:
            raise InputError(
                f"{one.name!r} is given more than once, but samples must be independent; "
                "for like components give it once, with --system S-of-K"
            )


def _polarity_warning(read: Samples, estimate: Callable[[list[Sample]], Estimate]) -> list[str]:
    """The warning for flags whose heading leaves their meaning open, with R the other way round."""
    columns = dict.fromkeys(x.options["--censored"] for x in read.each if x.opposite is not None)
    if not columns:
        return []
    try:
        other = estimate(
            [x if x.opposite is None else replace(x, high=x.opposite) for x in read.each]
        )
        outcome = f", which gives R = {probability(other.reliability)}"
    except (InputError, ConvergenceError):
        outcome = ""
    return [
        f"1 or yes under {column!r} is read as a run-out, but the heading does not say so; "
        f"if it means a failure, give --failed {shlex.quote(column)} in place of --censored"
        f"{outcome}; to confirm this reading, name the mark, as in {shlex.quote(column + '=1')}"
        for column in columns
    ]


def _print_warnings(warnings: Sequence[str]) -> None:
    sys.stdout.flush()  # so that the warnings come last
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)


def run(arguments: argparse.Namespace) -> int:
    a = arguments
    system, known = _system(a), _known(a.known)
    if a.report and (
        a.report.suffix.lower() not in (".html", ".htm") or not a.report.parent.is_dir()
    ):
        raise InputError(
            f"--report must name an .html file in a folder that exists; got {a.report}"
        )
    names = [*a.strength, *a.stress, *a.upper]
    read = read_samples(a.files, names, **{key: getattr(a, key) for key in _FOR_READER.split()})
    for note in read.notes:
        print(f"note: {note}", file=sys.stderr)
    _refuse_repeats(read.each)
    refuse_mixed((sample.name, unit) for sample in read.each for unit in sample.units)

    def estimate(samples: list[Sample], **extras: Any) -> Estimate:
        measured = [_measured(sample, a.records) for sample in samples]
        options = a.family, known, a.separate, a.estimator, a.prior, a.confidence_level
        return analyse(measured, system, *options, load=a.load, allowable=a.allowable, **extras)

    doubts = [*_polarity_warning(read, partial(estimate, checks=False)), *read.warnings]
    reading = Reading(read.notes, doubts, {x.name: x.first_rows for x in read.each})
    try:
        result = estimate(read.each, checks=a.checks, reading=reading)
    except (InputError, ConvergenceError):
        _print_warnings(doubts)  # a misreading may be the cause
        raise
    if a.report:
        from ssrel.display.estimates.report import report

        write_atomically(a.report, report(result, " and ".join(path.name for path in a.files)))
    if a.format == "json":
        print_json(result.to_dict())
    elif a.format == "csv":
        print_frame(pd.DataFrame([result._row()]), "csv")
    else:
        print(result._text())
    _print_warnings(result.warnings)
    return 0
