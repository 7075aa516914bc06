"""What `ssrel derive` and `ssrel check` share: the options for a model, and printing a result."""

import argparse
import re
from collections.abc import Mapping

import pandas as pd

from ssrel.cli.output import print_frame, print_json
from ssrel.core.io.errors import InputError
from ssrel.symbolic.derivation import Derivation
from ssrel.symbolic.finding import Finding
from ssrel.symbolic.model import Model

CONDITIONAL = 3  # the exit status for a result that covers only part of the ranges


def add_model_options(parser: argparse.ArgumentParser, required: bool) -> None:
    """Give a command the options that `model_from` reads."""
    parser.add_argument(
        "--strength",
        metavar="DIST",
        action="append",
        required=required,
        help="a distribution function in x, or a named family; repeat it for unlike components",
    )
    parser.add_argument(
        "--stress",
        metavar="DIST",
        action="append",
        required=required,
        help="the same, or a fixed load; repeat it for several, of which the largest acts",
    )
    parser.add_argument("--upper", metavar="DIST", help="an upper stress Z, for P(Y < X < Z)")
    parser.add_argument(
        "--system", help="single (the default), between, series, parallel or S-of-K, as in 2-of-4"
    )
    parser.add_argument(
        "--support", nargs=2, metavar=("LOW", "HIGH"), help="the ends of x (default: 0 inf)"
    )
    parser.add_argument(
        "--range",
        nargs=3,
        metavar=("NAME", "LOW", "HIGH"),
        action="append",
        help="the values that a parameter may take (default: 0 inf)",
    )
    # Without this, argparse takes -inf, or a formula that begins with a minus, for an option.
    parser._negative_number_matcher = re.compile("-[^-]")


def by_parameter(option: str, uses: list[list[str]] | None) -> dict[str, list[str]]:
    """For each use of a repeated option, the words that follow the parameter's name.

    >>> by_parameter("--range", [["a", "0", "1"], ["b", "2", "3"]])
    {'a': ['0', '1'], 'b': ['2', '3']}
    """
    words_by_name = {}
    for name, *words in uses or []:
        name = name.strip()
        if name in words_by_name:
            raise InputError(f"{option} is given twice for one parameter")
        words_by_name[name] = words
    return words_by_name


def model_from(arguments: argparse.Namespace) -> Model:
    """The model that the options describe."""
    return Model(
        arguments.strength,
        arguments.stress,
        upper=arguments.upper,
        system=arguments.system,
        support=arguments.support,
        ranges=by_parameter("--range", arguments.range),
    )


def print_result(result: Derivation | Finding, style: str) -> None:
    """Print a derivation or a finding in the chosen `--format`."""
    if style == "json":
        print_json(result.to_dict())
    elif style == "csv":
        print_frame(pd.DataFrame([_as_one_row(result.to_dict())]), style)
    else:
        print(result)


def _as_one_row(fields: Mapping[str, object]) -> dict[str, object]:
    """The fields as cells. A dict has a column for each key, and a list is one cell of lines."""
    row: dict[str, object] = {}
    for name, field in fields.items():
        if isinstance(field, dict):
            for key, value in field.items():
                row[f"{name}.{key}"] = value
        elif isinstance(field, list):
            # A note or a condition is text already, and a step has its text under a key.
            lines = [item if isinstance(item, str) else item["text"] for item in field]
            row[name] = "\n".join(lines)
        else:
            row[name] = field
    return row
