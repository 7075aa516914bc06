"""`ssrel audit`."""

import argparse
import sys
from pathlib import Path

from ssrel.audit.cells import audit_paper
from ssrel.audit.own_table.audit_table import audit_table
from ssrel.audit.own_table.headings import QUANTITIES
from ssrel.audit.paper import paper_chapters, paper_of
from ssrel.cli.output import add_file_options, add_format, print_frame
from ssrel.core.io.checks import check_choice
from ssrel.core.io.errors import InputError

_FOR_A_TABLE = ("quantity", "replications", "shared_samples", "decimal", "encoding", "sheet")
_RECORD = (
    "  {departure}: {cells explained} cells, {loosely} of them loosely; "
    "{fit if 20% off} would still fit if 20% off; {lost on differences} more lost on differences; "
    "free choices: {free choices}"
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "source",
        metavar="ID|STUDY.yml",
        help=f"a paper ({', '.join(paper_chapters())}) or a study file",
    )
    parser.add_argument(
        "table", metavar="TABLE.csv", nargs="?", type=Path, help="with a study file: its results"
    )
    add = parser.add_argument
    add("--quantity", choices=QUANTITIES, help="what the table holds, if it does not say")
    add("--replications", metavar="N", type=int, help="the audit's own, for your table")
    add(
        "--separate-samples",
        dest="shared_samples",
        action="store_false",
        default=None,
        help="each estimator had samples of its own, so do not test their differences",
    )
    add_file_options(parser)
    add_format(parser)


def run(arguments: argparse.Namespace) -> int:
    options = {name: value for name in _FOR_A_TABLE if (value := vars(arguments)[name]) is not None}
    if arguments.table:
        audit = audit_table(Path(arguments.source), arguments.table, **options)
    elif options:
        raise InputError("the only option for one of the book's papers is --format")
    else:
        chapters = paper_chapters()
        name = check_choice("ID, with no TABLE.csv after it,", arguments.source, chapters)
        audit = audit_paper(paper_of(chapters[name]))
    print_frame(audit.cells, arguments.format)
    print(audit.headline, file=sys.stderr)
    for row in [audit.stated, *audit.departures.to_dict("records")]:
        if row["cells explained"] or row["lost on differences"]:
            print(_RECORD.format_map(row), file=sys.stderr)
    return 0
