"""The options that commands share, and printing results as a table, CSV or JSON."""

import argparse
import json
import math

import pandas as pd

from ssrel.core.io.writing import csv_text


def add_format(parser: argparse.ArgumentParser) -> None:
    """Give a command the `--format` option."""
    parser.add_argument(
        "--format", choices=["table", "csv", "json"], default="table", help="default: table"
    )


def add_file_options(parser: argparse._ActionsContainer, sheets: bool = False) -> None:
    """Give a command that reads a table the options that the reader's messages name."""
    add = parser.add_argument
    add("--decimal", metavar="MARK", help="the decimal mark, . or , (default: detected)")
    add("--encoding", metavar="NAME", help="such as cp1252 (default: detected)")
    if sheets:
        add("--sheet", metavar="NAME", action="append", help="a workbook's sheet")
    else:
        add("--sheet", metavar="NAME", help="a workbook's sheet")


def _without_nan(value: object) -> object:
    """JSON has no NaN or infinity."""
    if isinstance(value, dict):
        return {key: _without_nan(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_without_nan(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def print_json(value: object) -> None:
    """Print dicts, lists and numbers as strict JSON, at full precision."""
    print(json.dumps(_without_nan(value), indent=2))


def print_frame(frame: pd.DataFrame, style: str) -> None:
    """Print a table in the chosen `--format`."""
    if style == "csv":
        print(csv_text(frame), end="")
    elif style == "json":
        print_json(frame.to_dict("records"))
    else:
        print(frame.to_string(index=False, float_format="{:.5g}".format, na_rep="-"))
