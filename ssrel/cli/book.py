"""`ssrel book`."""

import argparse
from pathlib import Path

from ssrel.cli.parser import help_of_every_command
from ssrel.publishing.tools import require_tools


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


def run(arguments: argparse.Namespace) -> int:
    require_tools()
    from ssrel.publishing.site import build_notebooks, build_pdf, build_site

    if arguments.notebooks:
        print(build_notebooks(arguments.out))
    else:
        build = build_pdf if arguments.pdf else build_site
        print(build(arguments.out, {"book/manual/commands.txt": help_of_every_command()}))
    return 0
