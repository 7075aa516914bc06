"""`ssrel audit`."""

import argparse
import sys
from pathlib import Path

from ssrel.audit.cells import audit_paper
from ssrel.audit.paper import paper_chapters, paper_of
from ssrel.audit.tables import audit_table
from ssrel.cli.output import add_format, print_frame
from ssrel.io.errors import one_of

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
    add_format(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.table:
        audit = audit_table(Path(arguments.source), arguments.table)
    else:
        chapters = paper_chapters()
        name = one_of("ID, with no TABLE.csv after it,", arguments.source, chapters)
        audit = audit_paper(paper_of(chapters[name]))
    print_frame(audit.cells, arguments.format)
    print(audit.headline, file=sys.stderr)
    for row in [audit.stated, *audit.departures.to_dict("records")]:
        if row["cells explained"] or row["lost on differences"]:
            print(_RECORD.format_map(row), file=sys.stderr)
    return 0
