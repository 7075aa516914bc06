"""`ssrel run`."""

import argparse
import textwrap
from pathlib import Path
from typing import Any

from ssrel.audit.chapters import CHAPTERS, Chapter, find_chapter
from ssrel.core.io.errors import InputError
from ssrel.core.io.yaml_text import parse_data, read_mapping
from ssrel.publishing import require_tools


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "ssrel run ID [-p NAME VALUE]... [-f PARAMS.yml] --out DIR"
    parser.add_argument(
        "id", metavar="ID", nargs="?", help=f"a notebook's path, or one of {', '.join(CHAPTERS)}"
    )
    parser.add_argument(
        "-h", "--help", action="store_true", help="show this help, or with an ID its parameters"
    )
    parser.add_argument(
        "-p",
        dest="pairs",
        metavar=("NAME", "VALUE"),
        nargs=2,
        action="append",
        default=[],
        help="set a parameter to a number, a word or a list such as '[10, 20]'",
    )
    parser.add_argument(
        "-f", dest="file", metavar="PARAMS.yml", type=Path, help="parameters; -p overrides them"
    )
    parser.add_argument(
        "--out", metavar="DIR", type=Path, help="write ID.ipynb, ID.html and ID.csv here"
    )
    parser.set_defaults(parser=parser)


def _list_parameters(chapter: Chapter) -> None:
    print(f"usage: ssrel run {chapter.id} [-p NAME VALUE]... [-f PARAMS.yml] --out DIR")
    for name, (default, meaning) in chapter.declared.items():
        print(f"\n{name}")
        accepts = f"accepts: {chapter.kinds[name].accepts}" if name in chapter.kinds else ""
        for line in filter(None, (meaning, accepts, f"default: {default}")):
            print(textwrap.fill(line, 80, initial_indent="  ", subsequent_indent="    "))


def _given(arguments: argparse.Namespace) -> dict[str, Any]:
    values = {}
    for name, text in arguments.pairs:
        if name in values:
            raise InputError(f"-p {name} is given twice")
        try:
            values[name] = parse_data(name, text)
        except InputError:
            values[name] = text  # The check that follows says what the parameter accepts.
    return (read_mapping(arguments.file) if arguments.file else {}) | values


def run(arguments: argparse.Namespace) -> int:
    if arguments.help and arguments.id is None:
        arguments.parser.print_help()
        return 0
    chapter = find_chapter(arguments.id)
    if arguments.help:
        _list_parameters(chapter)
        return 0
    given = _given(arguments)
    chapter.settle(given)
    if arguments.out is None:
        raise InputError("--out DIR is required")
    require_tools()
    from ssrel.publishing.rerun import rerun

    print(*rerun(chapter, given, arguments.out), sep="\n")
    return 0
