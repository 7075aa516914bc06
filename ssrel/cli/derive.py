"""`ssrel derive`, and the options that describe a model."""

import argparse
import re
from typing import Any

import pandas as pd

from ssrel.cli.output import add_format, print_frame, print_json
from ssrel.core.io.errors import InputError, input_error
from ssrel.symbolic.model import Model


def add_model_options(parser: argparse.ArgumentParser, required: bool) -> None:
    """Give a command the options that `model_from` reads."""
    add = parser.add_argument
    meaning = "a distribution function in x, or a named family; repeat it for unlike components"
    add("--strength", metavar="DIST", action="append", required=required, help=meaning)
    meaning = "the same, or a fixed load; repeat it for several, of which the largest acts"
    add("--stress", metavar="DIST", action="append", required=required, help=meaning)
    add("--upper", metavar="DIST", help="an upper stress Z, for P(Y < X < Z)")
    add("--system", help="single (the default), between, series, parallel or S-of-K, as in 2-of-4")
    add("--support", nargs=2, metavar=("LOW", "HIGH"), help="the ends of x (default: 0 inf)")
    meaning = "the values that a parameter may take (default: 0 inf)"
    add("--range", nargs=3, metavar=("NAME", "LOW", "HIGH"), action="append", help=meaning)
    # Without this, argparse takes -inf, or a formula that begins with a minus, for an option.
    parser._negative_number_matcher = re.compile("-[^-]")


def by_name(option: str, rows: list[list[str]] | None) -> dict[str, list[str]]:
    """What a repeated option gives for each name."""
    found = {name.strip(): rest for name, *rest in rows or []}
    if len(found) < len(rows or []):
        raise InputError(f"{option} is given twice for one parameter")
    return found


def model_from(arguments: argparse.Namespace) -> Model:
    """The model that the options describe."""
    roles = arguments.strength, arguments.stress, arguments.upper
    return Model(*roles, arguments.system, arguments.support, by_name("--range", arguments.range))


def print_result(result: Any, style: str) -> None:
    """Print a derivation or a finding. CSV has one row, in which a list is one cell."""
    if style == "json":
        print_json(result.to_dict())
    elif style == "csv":
        row: dict[str, Any] = {}
        for name, field in result.to_dict().items():
            if isinstance(field, dict):
                row |= {f"{name}.{key}": each for key, each in field.items()}
            elif isinstance(field, list):
                row[name] = "\n".join(f if isinstance(f, str) else f["text"] for f in field)
            else:
                row[name] = field
        print_frame(pd.DataFrame([row]), style)
    else:
        print(result)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_options(parser, required=True)
    parser.add_argument("--at", metavar="NAME=VALUE", action="append", help="a parameter's value")
    add_format(parser)
    parser.epilog = (
        "The exit status is 0 for a formula or a number, 1 for neither, 2 for bad input."
    )


def run(arguments: argparse.Namespace) -> int:
    values = {}
    for name, rest in by_name("--at", [pair.split("=") for pair in arguments.at or []]).items():
        try:
            (values[name],) = map(float, rest)
        except ValueError:
            raise input_error("--at", "NAME=NUMBER, as in c=2", "=".join([name, *rest])) from None
    derivation = model_from(arguments).derive(values)
    print_result(derivation, arguments.format)
    return int(derivation.formula is None and derivation.reliability is None)
