"""`ssrel simulate`."""

import argparse
import re
import signal
import sys
from pathlib import Path

import pandas as pd

from ssrel._simulate import simulate
from ssrel.cli.output import add_format, print_frame

_MEASURES = ["estimator", "R", "mean", "bias", "mse", "mse_se", "failed", "efficiency", "best"]
_LONG_RUN = re.compile(r" (\d+)(?: \1(?![\d.])){4,}")  # five or more equal whole numbers


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", metavar="STUDY.yml", type=Path, help="the study file")
    parser.add_argument("--jobs", metavar="N", type=int, default=1, help="processes (default: 1)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")
    parser.add_argument("--out", metavar="DIR", type=Path, help="save here, and resume from here")
    parser.add_argument("--exact", action="store_true", help="add the exact mean and MSE")
    add_format(parser)


def run(arguments: argparse.Namespace) -> int:
    # Leaving by an exception lets the workers be stopped in good order.
    previous_handler = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        results = simulate(
            arguments.study,
            jobs=arguments.jobs,
            scheduler=arguments.scheduler,
            out=arguments.out,
            exact=arguments.exact,
        )
    finally:
        signal.signal(signal.SIGTERM, previous_handler)
    if arguments.format == "table":
        _print_main_columns(results)
        print("--format csv or json gives every measure with its standard error.", file=sys.stderr)
    else:
        print_frame(results, arguments.format)
    _warn_of_failures(results)
    return 0


def _interval_names(results: pd.DataFrame) -> list[str]:
    return [name.removeprefix("failed_") for name in results if name.startswith("failed_")]


def _warn_of_failures(results: pd.DataFrame) -> None:
    if results.failed.any():
        count = results.failed.sum()
        estimates = "1 estimate" if count == 1 else f"{count:,} estimates"
        print(f"warning: {estimates} failed; the measures leave failures out", file=sys.stderr)
    failed = [name for name in _interval_names(results) if results[f"failed_{name}"].any()]
    if failed:
        print(
            f"warning: some intervals failed ({', '.join(failed)}); their measures leave those out",
            file=sys.stderr,
        )


def _print_main_columns(results: pd.DataFrame) -> None:
    """A heading with what all the designs share, then the estimators, then the intervals."""
    columns = list(results.columns)
    schemes = [name for name in columns if name.endswith("_sampling")]
    results = results.assign(**{name: results[name].map(_with_short_runs) for name in schemes})
    design_columns = columns[: columns.index("estimator")]
    is_of_powers = "family" in design_columns
    always_shown = ("_power", "_size") if is_of_powers else ("_size", "target")
    shared = [
        name
        for name in design_columns
        if results[name].nunique() == 1 and not name.endswith(always_shown)
    ]
    shown = [name for name in design_columns if name not in shared]

    first = results.iloc[0]
    if is_of_powers:
        heading = f"{first.family}, {', '.join(results.system.unique())}"
    else:
        heading = "\n".join(f"{name}: {first[name]}" for name in shared) + "\neach design"
    print(
        f"{heading}: {first.replications:,} replications, seed {first.seed}, ssrel {first.version}"
    )
    exact = [name for name in ("exact_mean", "exact_mse") if name in columns]
    print_frame(_with_true_values(results[shown + _MEASURES + exact]), "table")
    if _interval_names(results):
        print()
        print_frame(_interval_table(results, shown), "table")


def _with_short_runs(scheme: object) -> str:
    """A scheme with its long runs of removals as a study may write them.

    >>> _with_short_runs("progressive 10 0 0 0 0 0 0 1")
    'progressive 10 0*6 1'
    """
    return _LONG_RUN.sub(lambda run: f" {run[1]}*{len(run[0].split())}", str(scheme))


def _with_true_values(table: pd.DataFrame) -> pd.DataFrame:
    """Beside the mean of a parameter's estimates belongs its own true value, and not R."""
    if "target" not in table or not pd.api.types.is_string_dtype(table["target"]):
        return table
    return table.assign(R=table["mean"] - table["bias"]).rename(columns={"R": "true value"})


def _interval_table(results: pd.DataFrame, design_columns: list[str]) -> pd.DataFrame:
    """A row for each design and interval."""
    parts = []
    for name in _interval_names(results):
        measures = {f"{measure}_{name}": measure for measure in ("coverage", "width", "failed")}
        part = results[[*design_columns, *measures]].rename(columns=measures)
        part.insert(len(design_columns), "interval", name)
        parts.append(part.drop_duplicates())
    return pd.concat(parts).sort_index(kind="stable")
