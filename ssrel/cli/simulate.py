"""`ssrel simulate`."""

import argparse
import signal
import sys
from pathlib import Path

import pandas as pd

from ssrel._simulate import simulate
from ssrel.cli.output import add_format, print_frame

_MEASURES = ["estimator", "R", "mean", "bias", "mse", "mse_se", "failed", "efficiency", "best"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", metavar="STUDY.yml", type=Path, help="the study file")
    parser.add_argument("--jobs", metavar="N", type=int, default=1, help="processes (default: 1)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")
    parser.add_argument("--out", metavar="DIR", type=Path, help="save here, and resume from here")
    parser.add_argument("--exact", action="store_true", help="add the exact mean and MSE")
    add_format(parser)


def run(arguments: argparse.Namespace) -> int:
    # Leaving by an exception lets the workers be stopped in good order.
    before = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        results = simulate(
            arguments.study,
            jobs=arguments.jobs,
            scheduler=arguments.scheduler,
            out=arguments.out,
            exact=arguments.exact,
        )
    finally:
        signal.signal(signal.SIGTERM, before)
    if arguments.format == "table":
        _print_main_columns(results)
        print("--format csv or json gives every measure with its standard error.", file=sys.stderr)
    else:
        print_frame(results, arguments.format)
    if results.failed.any():
        print(
            f"warning: {results.failed.sum():,} estimates failed; the measures leave them out",
            file=sys.stderr,
        )
    if names := [name[7:] for name in results.filter(regex="^failed_") if results[name].any()]:
        print(
            f"warning: some intervals failed ({', '.join(names)}); their measures leave those out",
            file=sys.stderr,
        )
    return 0


def _print_main_columns(results: pd.DataFrame) -> None:
    """A heading with what all the designs share, then the estimators, then the intervals."""
    first, names = results.iloc[0], list(results.columns)
    design = names[: names.index("estimator")]
    same = [name for name in design if results[name].nunique() == 1]
    if "family" in design:
        heading = f"{first.family}, {', '.join(results.system.unique())}"
        design = [n for n in design if n not in same or n.endswith(("_power", "_size"))]
    else:
        heading = "\n".join(f"{name}: {first[name]}" for name in same if not name.endswith("_size"))
        heading += "\neach design"
        design = [name for name in design if name not in same or name.endswith("_size")]
    print(
        f"{heading}: {first.replications:,} replications, seed {first.seed}, ssrel {first.version}"
    )
    exact = [name for name in ("exact_mean", "exact_mse") if name in names]
    print_frame(results[design + _MEASURES + exact], "table")
    parts = []
    for name in (column[7:] for column in names if column.startswith("failed_")):
        measures = {f"{each}_{name}": each for each in ("coverage", "width", "failed")}
        part = results[[*design, *measures]].rename(columns=measures)
        part.insert(len(design), "interval", name)
        parts.append(part.drop_duplicates())
    if parts:
        print()
        print_frame(pd.concat(parts).sort_index(kind="stable"), "table")
