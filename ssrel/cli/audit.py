"""`ssrel audit`."""

import argparse
import sys
from pathlib import Path

from ssrel.audit.cells import VERDICTS, audit_paper
from ssrel.audit.tables import audit_table
from ssrel.cli.output import add_format, print_frame
from ssrel.io.errors import one_of
from ssrel.papers import PAPERS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "source", metavar="ID|STUDY.yml", help=f"a paper ({', '.join(PAPERS)}) or a study file"
    )
    parser.add_argument(
        "table", metavar="TABLE.csv", nargs="?", type=Path, help="with a study file: its results"
    )
    add_format(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.table:
        audit = audit_table(Path(arguments.source), arguments.table)
    else:
        audit = audit_paper(
            PAPERS[one_of("ID, with no TABLE.csv after it,", arguments.source, PAPERS)]
        )
    print_frame(audit.cells, arguments.format)
    counts = ", ".join(f"{(audit.cells.verdict == name).sum()} {name}" for name in VERDICTS)
    print(f"{len(audit.cells)} cells: {counts}", file=sys.stderr)
    for name, _, choices, cells, loosely in audit.departures.itertuples(index=False):
        if cells:
            note = f"{cells} cells, {loosely} of them loosely; free choices: {choices}"
            print(f"  {name}: {note}", file=sys.stderr)
    return 0
