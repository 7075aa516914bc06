"""The `ssrel` command. Each subcommand is a module here with `add_arguments` and `run`."""

import argparse
import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import Any

from ssrel._version import __version__
from ssrel.core.io.errors import ConvergenceError, InputError, Note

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


class _Once(argparse.Action):
    """Store an option's value, and refuse a second one where argparse would drop the first."""

    def __call__(self, parser: Any, namespace: Any, values: Any, option: Any = None) -> None:
        given = vars(namespace).setdefault("_given", {})
        if given.setdefault(self.dest, repr(values)) != repr(values):
            parser.error(f"{option} is given twice, and takes one value")
        setattr(namespace, self.dest, values)


def _prepare_output() -> None:
    """Escape what the terminal's encoding lacks, and print notes without a line of source."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    show = warnings.showwarning

    def show_note(message: Any, category: Any, *place: Any) -> None:
        if category is Note:
            print(f"note: {message}", file=sys.stderr)
        else:
            show(message, category, *place)

    warnings.showwarning = show_note  # type: ignore[assignment]
    warnings.simplefilter("default", Note)


def build_parser(commands: Sequence[str] = tuple(COMMANDS)) -> argparse.ArgumentParser:
    """The parser, with the arguments of `commands` only: the others stay unimported."""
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
        subparser.register("action", None, _Once)
        if name in commands:
            module = import_module(f"ssrel.cli.{name}")
            module.add_arguments(subparser)
            subparser.set_defaults(handler=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    with warnings.catch_warnings():
        _prepare_output()
        return _run(build_parser(words[:1]).parse_args(words))


def _run(arguments: argparse.Namespace) -> int:
    try:
        status: int = arguments.handler(arguments)
        sys.stdout.flush()
        return status
    except BrokenPipeError:
        # The reader, such as `head`, has left. Keep Python from flushing again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (InputError, ConvergenceError, OSError) as error:
        print(f"ssrel {arguments.command}: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print(f"ssrel {arguments.command}: interrupted", file=sys.stderr)
        return 130
