"""`ssrel new`."""

import argparse
from pathlib import Path

from ssrel.publishing.chapters.new_chapter import write_chapter


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("id", metavar="ID", help="the chapter's name, such as burr-xii")
    add("--from", dest="study", metavar="STUDY.yml", type=Path, required=True, help="a study file")
    add("--out", metavar="DIR", type=Path, default=Path(), help="write ID.ipynb here (default: .)")


def run(arguments: argparse.Namespace) -> int:
    print(write_chapter(arguments.id, arguments.study, arguments.out))
    return 0
