"""Printing results as a table, CSV or JSON."""

import argparse
import json
import math
from typing import Any

import pandas as pd

from ssrel.io.writing import csv_text


def add_format(parser: argparse.ArgumentParser) -> None:
    """Give a command the `--format` option."""
    parser.add_argument(
        "--format", choices=["table", "csv", "json"], default="table", help="default: table"
    )


def _plain(value: Any) -> Any:
    """JSON has no NaN or infinity."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def print_json(value: Any) -> None:
    """Print dicts, lists and numbers as strict JSON, at full precision."""
    print(json.dumps(_plain(value), indent=2))


def print_frame(frame: pd.DataFrame, style: str) -> None:
    """Print a table in the chosen `--format`."""
    if style == "csv":
        print(csv_text(frame), end="")
    elif style == "json":
        print_json(frame.to_dict("records"))
    else:
        print(frame.to_string(index=False, float_format="{:.5g}".format, na_rep="-"))
