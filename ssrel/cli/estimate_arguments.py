"""The arguments of `ssrel estimate`, in the groups in which its help lists them."""

import argparse
from functools import partial
from pathlib import Path

from ssrel.cli.output import add_file_options, add_format
from ssrel.estimation.models.sample_families import FAMILIES
from ssrel.estimation.options import ESTIMATORS
from ssrel.fitting.studies.intervals import INTERVALS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Give the command all of its arguments."""
    formats = "CSV, TSV, aligned text, xlsx, xls or ods"
    parser.add_argument("files", metavar="FILE", type=Path, nargs="+", help=formats)
    _add_samples(parser)
    _add_flags_and_counts(parser)
    _add_reading(parser)
    _add_model(parser)
    _add_methods(parser)
    parser.add_argument("--report", metavar="FILE.html", type=Path, help="write a page with plots")
    add_format(parser)


def _add_samples(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("samples (NAME is a column or, with --group, a group)")
    add = group.add_argument
    add_role = partial(add, metavar="NAME", action="append")
    add_role("--strength", default=[], help="the strengths; repeat for unlike components")
    add_role("--stress", default=[], help="the stresses; repeat for several")
    add_role("--upper", default=[], help="an upper stress Z, for P(Y < X < Z)")
    add("--group", metavar="COL", help="in a long file, the column that names each row's sample")
    add(
        "--value",
        metavar="COL",
        action="append",
        help="the column of values; twice for the two ends of intervals",
    )
    add("--records", choices=["upper", "lower"], type=str.lower, help="the values are records")
    add(
        "--pass-fail",
        action="store_true",
        help="each specimen was tried at one level, so a failure means a strength below it",
    )


def _add_flags_and_counts(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "flags, counts and batches (once for all samples, or for each in turn; none skips one)"
    )
    add_column = partial(group.add_argument, metavar="COL", action="append")
    add_column("--censored", help="1 marks a run-out; COL=WORD names another mark")
    add_column("--failed", help="1 marks a failure, and the other rows are run-outs")
    add_column("--left-censored", help="1 marks a value below the limit in its row")
    add_column("--count", help="how many specimens each row stands for")
    add_column("--batch", help="each specimen's batch, for the ANOVA method of CMH-17")


def _add_reading(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading the files")
    add = group.add_argument
    add("--where", metavar="COL=VALUE", action="append", help="keep only these rows")
    add("--missing", metavar="CODE", action="append", help="a code that means no value, as -999")
    add_file_options(group, sheets=True)


def _add_model(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("model").add_argument
    add("--load", metavar="NUMBER|DIST", help="a known stress, in place of --stress")
    add("--capacity", metavar="NUMBER|DIST", help="a known strength, in place of --strength")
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


def _add_methods(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("methods").add_argument
    add_name = partial(add, metavar="NAME", type=str.lower)
    add_name("--estimator", default="mle", help=f"{', '.join(ESTIMATORS)} (default: mle)")
    add_name("--interval", help=f"{', '.join(INTERVALS)} (default: the most accurate)")
    add(
        "--parameter-prior",
        metavar="NAME=DIST",
        action="append",
        default=[],
        help="for bayes, the prior of a parameter; stress.scale names that of one sample",
    )
    add("--loss", help="for bayes: squared, linex=C or entropy=Q (default: squared)")
    add("--prior", metavar="R", type=float, help="shrink the estimate towards this value of R")
    add("--confidence-level", metavar="P", type=float, default=0.95, help="default: 0.95")
    add("--no-checks", dest="checks", action="store_false", help="skip the simulated test of fit")
