"""`ssrel audit`: the verdicts on one of the book's papers, or on a user's own table."""

import argparse
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import TypedDict

from ssrel.audit.cells import Audit, audit_paper
from ssrel.audit.own_table.audit_table import audit_table
from ssrel.audit.own_table.labels.usual_words import QUANTITIES
from ssrel.audit.paper import paper_chapters, paper_of
from ssrel.cli.output import add_file_options, add_format, print_frame
from ssrel.core.io.checks import check_choice
from ssrel.core.io.errors import InputError


class TableOptions(TypedDict, total=False):
    """The arguments of `audit_table` that say how to read a user's own table."""

    quantity: str
    shared_samples: bool
    decimal: str
    encoding: str
    sheet: str


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "source",
        metavar="ID|STUDY.yml",
        help=f"a paper ({', '.join(paper_chapters())}) or a study file",
    )
    parser.add_argument(
        "table", metavar="TABLE.csv", nargs="?", type=Path, help="with a study file: its results"
    )
    parser.add_argument(
        "--replications", metavar="N", type=int, help="the audit's own, for your table"
    )
    add_table_options(parser)
    add_format(parser)


def add_table_options(parser: argparse.ArgumentParser) -> None:
    """The options that say how to read a printed table. `ssrel new` has them too."""
    parser.add_argument(
        "--quantity", choices=QUANTITIES, help="what the table holds, if it does not say"
    )
    parser.add_argument(
        "--separate-samples",
        dest="shared_samples",
        action="store_false",
        default=None,
        help="each estimator had samples of its own, so do not test their differences",
    )
    add_file_options(parser)


def table_options(arguments: argparse.Namespace) -> TableOptions:
    """Those of the table's options that were given, as arguments of `audit_table`."""
    options = TableOptions()
    for name in ("quantity", "shared_samples", "decimal", "encoding", "sheet"):
        if (value := getattr(arguments, name)) is not None:
            options[name] = value
    return options


def _audit(arguments: argparse.Namespace) -> Audit:
    options = table_options(arguments)
    if arguments.table:
        study = Path(arguments.source)
        return audit_table(study, arguments.table, replications=arguments.replications, **options)
    if options or arguments.replications is not None:
        raise InputError("the only option for one of the book's papers is --format")
    chapters = paper_chapters()
    name = check_choice("ID, with no TABLE.csv after it,", arguments.source, chapters)
    return audit_paper(paper_of(chapters[name]))


def _evidence_line(row: Mapping[str, object]) -> str:
    return (
        f"  {row['departure']}: {row['cells explained']} cells, {row['loosely']} of them loosely; "
        f"{row['fit if 20% off']} would still fit if 20% off; "
        f"{row['lost on differences']} more lost on differences; "
        f"free choices: {row['free choices']}"
    )


def run(arguments: argparse.Namespace) -> int:
    """Print the cells to stdout, and to stderr the evidence for each procedure that fits any."""
    audit = _audit(arguments)
    print_frame(audit.cells, arguments.format)
    print(audit.headline, file=sys.stderr)
    for row in [audit.stated, *audit.departures.to_dict("records")]:
        if row["cells explained"] or row["lost on differences"]:
            print(_evidence_line(row), file=sys.stderr)
    return 0
