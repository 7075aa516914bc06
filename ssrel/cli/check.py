"""`ssrel check`."""

import argparse
from dataclasses import asdict

import pandas as pd

from ssrel.audit.closed_form import check_closed_form
from ssrel.cli.output import add_format, print_frame, print_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "formula", metavar="FORMULA", help="R in the powers a (strength), b (stress), c (upper)"
    )
    parser.add_argument("--system", required=True, help="single, between or S-of-K, as in 2-of-4")
    add_format(parser)
    parser.epilog = "The exit status is 0 if the formula holds, 1 if not, and 2 for bad input."


def run(arguments: argparse.Namespace) -> int:
    finding = check_closed_form(arguments.formula, arguments.system)
    if arguments.format == "json":
        print_json(asdict(finding))
    elif arguments.format == "csv":
        print_frame(pd.json_normalize(asdict(finding)), "csv")
    else:
        print(f"The formula {'holds' if finding.holds else 'does not hold'}: {finding.evidence}.")
        for name, value in (finding.counter_example or {}).items():
            print(f"  {name:<10} = {value:.10g}")
        print(f"Derived: R = {finding.derived}")
    return 0 if finding.holds else 1
