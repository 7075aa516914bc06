"""The list of commands, and the parser of their options."""

import argparse
import warnings
from collections.abc import Sequence
from functools import partial
from importlib import import_module

from ssrel._version import __version__
from ssrel.core.io.errors import Note

COMMANDS = {
    "book": "execute the chapters and build the book",
    "run": "re-run one chapter with other parameters",
    "new": "write a new chapter from a study file",
    "audit": "give a verdict on each printed result of a paper, or of your own table",
    "derive": "derive R from distribution functions, step by step",
    "check": "test a claimed closed form for R",
    "simulate": "run the simulation study in a study file",
    "estimate": "estimate R from measurements in a file",
}

_HELP_WIDTH = 76  # characters, which fit the reference page


class _StoreLast(argparse.Action):
    """Store an option's last value as argparse does, but say so if that drops another."""

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        namespace: argparse.Namespace,
        values: str | Sequence[object] | None,
        option: str | None = None,
    ) -> None:
        already_given = vars(namespace).setdefault("_already_given", set())
        if self.dest in already_given and getattr(namespace, self.dest) != values:
            earlier = _as_typed(getattr(namespace, self.dest))
            note = f"{option} is given twice; {_as_typed(values)} takes the place of {earlier}"
            warnings.warn(note, Note, stacklevel=2)
        already_given.add(self.dest)
        setattr(namespace, self.dest, values)


def _as_typed(values: object) -> str:
    return " ".join(map(str, values)) if isinstance(values, list) else str(values)


def build_parser(commands: Sequence[str] = tuple(COMMANDS)) -> argparse.ArgumentParser:
    """The parser, with the options of `commands` only, so that the others stay unimported."""
    parser = argparse.ArgumentParser(
        prog="ssrel", description="Stress-strength reliability.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"ssrel {__version__}")
    subparsers = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        # `ssrel run ID --help` depends on ID, so that command adds its own help option.
        subparser = subparsers.add_parser(
            name, help=summary, description=summary, add_help=name != "run", allow_abbrev=False
        )
        subparser.register("action", None, _StoreLast)
        if name in commands:
            module = import_module(f"ssrel.cli.{name}")
            module.add_arguments(subparser)
            subparser.set_defaults(handler=module.run)
    return parser


def help_of_every_command() -> str:
    """The reference page's section for each command, with its `--help`."""
    (commands,) = (action for action in build_parser()._actions if action.dest == "command")
    sections = []
    for name, parser in dict(commands.choices or {}).items():
        parser.formatter_class = partial(argparse.HelpFormatter, width=_HELP_WIDTH)
        sections.append(f"### ssrel {name}\n\n```text\n{parser.format_help()}```\n")
    return "\n".join(sections)
