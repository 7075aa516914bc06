"""`ssrel estimate`."""

import argparse
import sys
from collections.abc import Sequence
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ssrel.cli.output import add_format, print_frame, print_json
from ssrel.inference.analysis import ESTIMATORS, FAMILIES, analyse
from ssrel.inference.result import Estimate
from ssrel.inference.samples import Measured
from ssrel.io.errors import InputError, refusal
from ssrel.io.samples import read_samples
from ssrel.io.writing import write_atomically
from ssrel.model.systems import parse_system


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path, help="CSV, TSV, aligned text or xlsx")
    add = parser.add_argument_group(
        "data (NAME is a column or, with --group, a group)"
    ).add_argument
    named: dict[str, Any] = {"metavar": "NAME", "action": "append"}
    add("--strength", **named, required=True, help="the strengths; repeat for unlike components")
    add("--stress", **named, required=True, help="the stresses; repeat for several")
    add("--upper", **named, default=[], help="an upper stress Z, for P(Y < X < Z)")
    add("--group", metavar="COL", help="in a long file, the column that names each row's sample")
    add("--value", metavar="COL", help="in a long file, the column of values")
    add(
        "--censored",
        metavar="COL",
        action="append",
        help="the column that flags run-outs; or one for each sample in turn, '' for none",
    )
    add("--decimal", metavar="MARK", help="the decimal mark, . or , (default: detected)")
    add("--encoding", metavar="NAME", help="such as cp1252 (default: detected)")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add = parser.add_argument_group("model").add_argument
    add("--system", help="S-of-K as in 2-of-4, series or parallel (default: one component)")
    add("--family", metavar="NAME", type=str.lower, help=", ".join(FAMILIES))
    add("--known", metavar="NAME=VALUE", action="append", default=[], help="a baseline parameter")
    add("--separate", action="store_true", help="fit a baseline to each sample")
    add("--estimator", choices=ESTIMATORS, default="mle", type=str.lower, help="default: mle")
    add("--prior", metavar="R", type=float, help="shrink the estimate towards this value of R")
    add("--confidence-level", metavar="P", type=float, default=0.95, help="default: 0.95")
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
            raise refusal("--known", "NAME=VALUE, as in shape=5.2", setting) from None
    return known


def _row(result: Estimate, names: Sequence[str]) -> dict[str, Any]:
    """The answer as one row of a table."""
    row = {key: value for key, value in result.to_dict().items() if isinstance(value, float | str)}
    row["interval_low"], row["interval_high"] = result.interval
    for role, name in zip(result.n, names, strict=True):
        key = role.replace(" ", "_")
        row |= {key: name, f"{key}_n": result.n[role], f"{key}_censored": result.censored[role]}
    return row | {"warnings": ". ".join(result.warnings)}


def run(arguments: argparse.Namespace) -> int:
    a = arguments
    if a.system is None and len(a.strength) > 1 and not a.upper:
        raise InputError("several strengths need --system: series, parallel or S-of-K")
    named = a.system or ("between" if a.upper else "single")
    system, known = parse_system(named, len(a.strength), len(a.stress)), _known(a.known)
    if a.report and (
        a.report.suffix.lower() not in (".html", ".htm") or not a.report.parent.is_dir()
    ):
        raise InputError(
            f"--report must name an .html file in a folder that exists; got {a.report}"
        )
    names = [*a.strength, *a.stress, *a.upper]
    read = read_samples(
        a.file,
        names,
        group=a.group,
        value=a.value,
        censored=a.censored[0] if len(a.censored or ()) == 1 else a.censored,
        decimal=a.decimal,
        encoding=a.encoding,
        sheet=a.sheet,
    )
    for note in read.notes:
        print(f"note: {note}", file=sys.stderr)
    samples = list(map(Measured.checked, names, read.values, read.censored, read.rows))
    for one, other in combinations(samples, 2):
        if one.name.lower() == other.name.lower() and np.array_equal(one.values, other.values):
            raise InputError(
                f"{one.name!r} is given more than once, but samples must be independent; "
                "for like components give it once, with --system S-of-K"
            )
    options = a.family, known, a.separate, a.estimator, a.prior, a.confidence_level
    result = analyse(samples, system, *options)
    if a.report:
        from ssrel.display.report import report  # Matplotlib is slow to load

        write_atomically(a.report, report(result, a.file.name, read.notes))
    if a.format == "json":
        print_json(result.to_dict())
    elif a.format == "csv":
        print_frame(pd.DataFrame([_row(result, names)]), "csv")
    else:
        print(result._text())
    sys.stdout.flush()  # so that the warnings come last
    for warning in result.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    return 0
