"""`ssrel simulate`."""

import argparse
import signal
import sys
from pathlib import Path

from ssrel.cli.output import add_format, print_frame
from ssrel.simulation.study import simulate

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
        first, systems = results.iloc[0], ", ".join(results.system.unique())
        print(
            f"{first.family}, {systems}: {first.replications:,} replications, "
            f"seed {first.seed}, ssrel {first.version}"
        )
        design = [name for name in results if name.endswith(("_power", "_size"))]
        design = ["system"] * (results.system.nunique() > 1) + design
        results = results[design + _MEASURES + ["exact_mean", "exact_mse"] * arguments.exact]
    print_frame(results, arguments.format)
    if arguments.format == "table":
        print("--format csv or json gives every measure with its standard error.", file=sys.stderr)
    if results.failed.any():
        print(
            f"warning: {results.failed.sum():,} estimates failed; the measures leave them out",
            file=sys.stderr,
        )
    return 0
