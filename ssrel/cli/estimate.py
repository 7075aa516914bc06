"""`ssrel estimate`: read the samples, estimate R, and print the result with any warnings."""

import argparse
import shlex
import sys
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import pandas as pd

from ssrel.cli.estimate_arguments import add_arguments
from ssrel.cli.output import print_frame, print_json
from ssrel.core.io.errors import ConvergenceError, InputError, input_error
from ssrel.core.io.writing import write_atomically
from ssrel.core.systems import System, parse_system
from ssrel.estimation.analysis import analyse_samples
from ssrel.estimation.options import AnalysisOptions
from ssrel.estimation.rendering import as_row, as_text, format_probability
from ssrel.estimation.result import Estimate
from ssrel.estimation.result_fields import ReadingLog
from ssrel.readers.cells.units import refuse_mixed_units
from ssrel.readers.file_sample import FileSample
from ssrel.readers.request import ColumnOption
from ssrel.readers.samples import FileSamples, read_samples

__all__ = ["add_arguments", "run"]


def run(arguments: argparse.Namespace) -> int:
    """Run the command and return its exit status."""
    system = _system(arguments)
    options = _analysis_options(arguments)
    if arguments.report:
        _check_report_path(arguments.report)

    read = _read(arguments)
    _print_remarks("note", read.notes)
    _refuse_repeats(read.samples)
    refuse_mixed_units(
        (sample.name, unit) for sample in read.samples for unit in sample.origin.units
    )

    warnings = _reversed_flag_warnings(read.samples, arguments.records, system, options)
    warnings += read.warnings
    first_rows = {sample.name: sample.origin.first_rows for sample in read.samples}
    log = ReadingLog(read.notes, warnings, first_rows)
    try:
        samples = [sample.checked(arguments.records) for sample in read.samples]
        result = analyse_samples(samples, system, options, log)
    except (InputError, ConvergenceError):
        _print_remarks("warning", warnings)  # a misreading may be the cause
        raise

    if arguments.report:
        _write_report(result, arguments)
    _print_result(result, arguments.format)
    _print_remarks("note", [note for note in result.notes if note not in read.notes])
    _print_remarks("warning", result.warnings)
    return 0


def _system(arguments: argparse.Namespace) -> System:
    strengths, stresses = len(arguments.strength), len(arguments.stress)
    if strengths and arguments.capacity is not None:
        raise InputError("--capacity takes the place of --strength; give one of them")
    if not strengths and arguments.capacity is None:
        raise InputError("give the strength: --strength NAME or --capacity NUMBER|DIST")
    if not (strengths or stresses or arguments.upper):
        raise InputError("--capacity needs measured stresses: give --stress NAME")
    if stresses and arguments.load is not None:
        raise InputError("--load takes the place of --stress; give one of them")
    if not stresses and arguments.load is None and arguments.allowable is None:
        raise InputError("give the stress: --stress NAME, --load NUMBER|DIST, or --allowable P")
    if arguments.system is None and strengths > 1 and not arguments.upper:
        raise InputError("several strengths need --system: series, parallel or S-of-K")
    default = "between" if arguments.upper else "single"
    # A capacity, a known load or the allowable one fills a role without a sample.
    return parse_system(arguments.system or default, max(strengths, 1), max(stresses, 1))


def _analysis_options(arguments: argparse.Namespace) -> AnalysisOptions:
    return AnalysisOptions(
        family=arguments.family,
        known=_known_parameters(arguments.known),
        separate=arguments.separate,
        estimator=arguments.estimator,
        prior=arguments.prior,
        confidence_level=arguments.confidence_level,
        load=arguments.load,
        capacity=arguments.capacity,
        allowable=arguments.allowable,
        checks=arguments.checks,
        interval=arguments.interval,
        parameter_prior=_parameter_priors(arguments.parameter_prior),
        loss=arguments.loss,
    )


def _parameter_priors(settings: Sequence[str]) -> dict[str, str]:
    priors = {}
    for setting in settings:
        name, _, prior = map(str.strip, setting.partition("="))
        if not prior or "(" in name:
            accepted = 'NAME=DIST, as in "shape=gamma(shape=2, rate=1)"'
            raise input_error("--parameter-prior", accepted, setting)
        if name in priors:
            raise InputError(f"--parameter-prior gives {name} twice")
        priors[name] = prior
    return priors


def _known_parameters(settings: Sequence[str]) -> dict[str, float]:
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


def _check_report_path(path: Path) -> None:
    """Refuse a path before any work is done. Its suffix keeps it from replacing a data file."""
    if path.suffix.lower() not in (".html", ".htm") or not path.parent.is_dir():
        raise InputError(f"--report must name an .html file in a folder that exists; got {path}")


def _read(arguments: argparse.Namespace) -> FileSamples:
    return read_samples(
        arguments.files,
        [*arguments.strength, *arguments.stress, *arguments.upper],
        group=arguments.group,
        value=arguments.value,
        censored=arguments.censored,
        failed=arguments.failed,
        left_censored=arguments.left_censored,
        count=arguments.count,
        batch=arguments.batch,
        pass_fail=arguments.pass_fail,
        allowable=arguments.allowable is not None,
        where=arguments.where,
        missing=arguments.missing,
        decimal=arguments.decimal,
        encoding=arguments.encoding,
        sheet=arguments.sheet,
    )


def _refuse_repeats(samples: Sequence[FileSample]) -> None:
    for one, other in combinations(samples, 2):
        if one.origin.start == other.origin.start:
            raise InputError(
                f"{one.name!r} is given more than once, but samples must be independent; "
                "for like components give it once, with --system S-of-K"
            )


def _reversed_flag_warnings(
    samples: Sequence[FileSample], records: str | None, system: System, options: AnalysisOptions
) -> list[str]:
    """A warning for each column of flags whose heading leaves open whether 1 is a run-out."""
    columns = dict.fromkeys(
        sample.request.option_columns[ColumnOption.CENSORED]
        for sample in samples
        if sample.with_flags_reversed is not None
    )
    if not columns:
        return []
    try:
        reversed_samples = [sample.reversed_if_in_doubt().checked(records) for sample in samples]
        other = analyse_samples(reversed_samples, system, replace(options, checks=False))
        outcome = f", which gives R = {format_probability(other.reliability)}"
        if other.allowable_load is not None:
            outcome = f", which gives an allowable load of {other.allowable_load:.6g}"
    except (InputError, ConvergenceError):
        outcome = ""
    return [
        f"1 or yes under {column!r} is read as a run-out, but the heading does not say so; "
        f"if it means a failure, give --failed {shlex.quote(column)} in place of --censored"
        f"{outcome}; to confirm this reading, name the mark, as in {shlex.quote(column + '=1')}"
        for column in columns
    ]


def _write_report(result: Estimate, arguments: argparse.Namespace) -> None:
    from ssrel.display.estimates.report import Provenance, report  # Matplotlib is slow to load

    source = " and ".join(file.name for file in arguments.files)
    provenance = Provenance(arguments.words, arguments.files, arguments.where or [])
    write_atomically(arguments.report, report(result, source, provenance=provenance))


def _print_result(result: Estimate, style: str) -> None:
    if style == "json":
        print_json(result.to_dict())
    elif style == "csv":
        print_frame(pd.DataFrame([as_row(result)]), "csv")
    else:
        print(as_text(result))


def _print_remarks(kind: str, remarks: Sequence[str]) -> None:
    sys.stdout.flush()  # so that they come after the result
    for remark in remarks:
        print(f"{kind}: {remark}", file=sys.stderr)
