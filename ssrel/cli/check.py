"""`ssrel check`: the verdict on a claimed formula for R."""

import argparse

from ssrel.cli.model_commands import (
    CONDITIONAL,
    add_model_options,
    by_parameter,
    model_from,
    print_result,
)
from ssrel.cli.output import add_format
from ssrel.core.io.errors import InputError
from ssrel.symbolic.checking import check_powers


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "formula",
        metavar="FORMULA",
        help="R in the model's parameters. Without --strength the model is F = G^a, and they are "
        "the powers a (strength), b (stress) and c (upper)",
    )
    add_model_options(parser, required=False)
    add_format(parser)
    parser.epilog = (
        "The exit status is 0 if the formula holds, 1 if not, 2 for bad input or no verdict, "
        "and 3 for a verdict that covers only part of the ranges."
    )


def run(arguments: argparse.Namespace) -> int:
    if arguments.strength and arguments.stress:
        finding = model_from(arguments).check(arguments.formula)
    elif arguments.strength or arguments.stress or arguments.upper or arguments.support:
        raise InputError("a model needs both --strength and --stress")
    else:
        ranges = by_parameter("--range", arguments.range)
        finding = check_powers(arguments.formula, arguments.system or "single", ranges)
    print_result(finding, arguments.format)
    if finding.holds is None:
        return CONDITIONAL
    return 0 if finding.holds else 1
