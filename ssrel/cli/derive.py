"""`ssrel derive`: R in closed form, from the distribution functions."""

import argparse

from ssrel.cli.model_commands import (
    CONDITIONAL,
    add_model_options,
    by_parameter,
    model_from,
    print_result,
)
from ssrel.cli.output import add_format
from ssrel.core.io.errors import input_error


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_options(parser, required=True)
    parser.add_argument("--at", metavar="NAME=VALUE", action="append", help="a parameter's value")
    add_format(parser)
    parser.epilog = (
        "The exit status is 0 for a formula or a number, 1 for neither, 2 for bad input, "
        "and 3 for a formula that is R on only part of the ranges."
    )


def run(arguments: argparse.Namespace) -> int:
    values = _parameter_values(arguments.at or [])
    derivation = model_from(arguments).derive(values)
    print_result(derivation, arguments.format)
    if derivation.conditional:
        return CONDITIONAL
    has_answer = derivation.formula is not None or derivation.reliability is not None
    return 0 if has_answer else 1


def _parameter_values(assignments: list[str]) -> dict[str, float]:
    """The numbers in assignments such as "c=2", by name."""
    values = {}
    split_assignments = [assignment.split("=") for assignment in assignments]
    for name, words in by_parameter("--at", split_assignments).items():
        try:
            (number,) = words
            values[name] = float(number)
        except ValueError:
            assignment = "=".join([name, *words])
            raise input_error("--at", "NAME=NUMBER, as in c=2", assignment) from None
    return values
