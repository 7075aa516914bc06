"""`ssrel new`: a chapter for a study, with the verdicts on a paper's formula and table."""

import argparse
import sys
from collections.abc import Mapping
from pathlib import Path

from ssrel.audit.own_table.audit_table import audit_table, table_rows
from ssrel.cli.audit import TableOptions, add_table_options, table_options
from ssrel.core.io.errors import ConvergenceError, InputError
from ssrel.core.io.yaml_text import read_mapping
from ssrel.publishing.chapters.new_chapter import (
    PrintedTable,
    chapter_notebook,
    chapter_path,
    first_model,
    write_notebook,
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("id", metavar="ID", help="the chapter's name, such as burr-xii")
    add("--from", dest="study", metavar="STUDY.yml", type=Path, required=True, help="a study file")
    add("--out", metavar="DIR", type=Path, default=Path(), help="write ID.ipynb here (default: .)")
    add("--claim", metavar="FORMULA", help="the paper's formula for R, in the model's parameters")
    add("--table", metavar="FILE", type=Path, help="the paper's table of results for this study")
    add_table_options(parser)
    parser.epilog = "The exit status is 0 if the chapter is written, whatever the verdicts are."


def _verdict_on_claim(study: Mapping[str, object], claim: str) -> str:
    try:
        return str(first_model(study).check(claim))
    except ConvergenceError as error:
        return f"The formula has no verdict: {error}"
    except InputError as error:
        raise InputError(f"--claim: {error}") from None


def _read_table(study: Mapping[str, object], path: Path, options: TableOptions) -> PrintedTable:
    """The table's rows. It takes out of `options` the two that only the file itself needs."""
    encoding, sheet = options.pop("encoding", None), options.pop("sheet", None)
    rows = table_rows(study, path, decimal=options.get("decimal"), encoding=encoding, sheet=sheet)
    return PrintedTable(rows, options)


def run(arguments: argparse.Namespace) -> int:
    """Print the chapter's path to stdout, and the verdicts to stderr.

    The claim and the table are judged first, as the chapter will judge them. So input that would
    stop the chapter is refused before anything is written.
    """
    path = chapter_path(arguments.id, arguments.out)
    study = read_mapping(arguments.study)
    options = table_options(arguments)
    if options and arguments.table is None:
        raise InputError("the options for reading a table need --table FILE")
    table = _read_table(study, arguments.table, options) if arguments.table else None
    notebook = chapter_notebook(arguments.id, study, arguments.claim or "", table)

    verdicts = []
    if arguments.claim is not None:
        verdicts.append(_verdict_on_claim(study, arguments.claim))
    if table is not None:
        verdicts.append(audit_table(study, table.rows, **options).headline)

    write_notebook(notebook, path)
    for verdict in verdicts:
        print(verdict, file=sys.stderr)
    print(path)
    return 0
