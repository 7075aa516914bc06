"""`ssrel run`."""

import argparse
import textwrap
from pathlib import Path

from ssrel.audit.chapters import CHAPTERS, Chapter, find_chapter
from ssrel.core.io.errors import InputError
from ssrel.core.io.yaml_text import parse_data, read_mapping
from ssrel.publishing.tools import require_tools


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
        lines = [meaning] if meaning else []
        if name in chapter.kinds:
            lines.append(f"accepts: {chapter.kinds[name].accepts}")
        lines.append(f"default: {default}")
        for line in lines:
            print(textwrap.fill(line, 80, initial_indent="  ", subsequent_indent="    "))


def _parameter_values(arguments: argparse.Namespace) -> dict[str, object]:
    values: dict[str, object] = {}
    for name, text in arguments.pairs:
        if name in values:
            raise InputError(f"-p {name} is given twice")
        try:
            values[name] = parse_data(name, text)
        except InputError:
            values[name] = text  # The check that follows says what the parameter accepts.
    from_file = read_mapping(arguments.file) if arguments.file else {}
    return {**from_file, **values}


def run(arguments: argparse.Namespace) -> int:
    if arguments.help and arguments.id is None:
        arguments.parser.print_help()
        return 0
    chapter = find_chapter(arguments.id)
    if arguments.help:
        _list_parameters(chapter)
        return 0
    values = _parameter_values(arguments)
    chapter.settle(values)  # refuses a bad value at once, without starting Jupyter
    if arguments.out is None:
        raise InputError("--out DIR is required")
    require_tools()
    from ssrel.publishing.chapters.rerun import rerun

    print(*rerun(chapter, values, arguments.out), sep="\n")
    return 0
