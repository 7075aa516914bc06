"""`ssrel book`."""

import argparse
from pathlib import Path

from ssrel.publishing import require_tools


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out",
        metavar="DIR",
        type=Path,
        default=Path("_build"),
        help="the site is DIR/html (default: _build)",
    )
    parser.add_argument("--pdf", action="store_true", help="write DIR/ssrel.pdf instead")


def run(arguments: argparse.Namespace) -> int:
    require_tools()
    from ssrel.publishing.site import build_pdf, build_site

    print((build_pdf if arguments.pdf else build_site)(arguments.out))
    return 0
