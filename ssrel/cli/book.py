"""`ssrel book`."""

import argparse
from functools import partial
from pathlib import Path

from ssrel.cli import build_parser
from ssrel.publishing import require_tools


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out",
        metavar="DIR",
        type=Path,
        default=Path("_build"),
        help="the site is DIR/html (default: _build)",
    )
    add = parser.add_mutually_exclusive_group().add_argument
    add("--pdf", action="store_true", help="write DIR/ssrel.pdf instead")
    add("--notebooks", action="store_true", help="write DIR/notebooks, for Jupyter, instead")


def _commands() -> str:
    """The reference's section for each command, with its `--help`."""
    (action,) = (each for each in build_parser()._actions if each.dest == "command")
    sections = []
    for name, parser in dict(action.choices or {}).items():
        parser.formatter_class = partial(argparse.HelpFormatter, width=76)
        sections.append(f"### ssrel {name}\n\n```text\n{parser.format_help()}```\n")
    return "\n".join(sections)


def run(arguments: argparse.Namespace) -> int:
    require_tools()
    from ssrel.publishing.site import build_notebooks, build_pdf, build_site

    if arguments.notebooks:
        print(build_notebooks(arguments.out))
    else:
        build = build_pdf if arguments.pdf else build_site
        print(build(arguments.out, {"book/manual/commands.txt": _commands()}))
    return 0
