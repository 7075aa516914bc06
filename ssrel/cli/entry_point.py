"""Running one command, and turning what goes wrong into a message and an exit status."""

import argparse
import os
import sys
import warnings
from collections.abc import Sequence
from typing import TextIO

from ssrel.cli.parser import build_parser
from ssrel.core.io.errors import ConvergenceError, InputError, Note

_BAD_INPUT = 2  # as argparse has it
# A shell reports 128 plus the number of the signal that stopped a program.
_INTERRUPTED = 130
_BROKEN_PIPE = 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    _escape_what_the_terminal_lacks()
    with warnings.catch_warnings():
        _print_notes_plainly()
        arguments = build_parser(words[:1]).parse_args(words)
        arguments.words = words  # for a report, which states its command
        if getattr(arguments, "format", None) in ("csv", "json"):
            _print_utf8()
        return _run(arguments)


def _escape_what_the_terminal_lacks() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")


def _print_utf8() -> None:
    """Output that programs read must not depend on the console's code page."""
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")


def _print_notes_plainly() -> None:
    """Python shows a warning with its line of source, which means nothing to a user."""
    show_warning = warnings.showwarning

    def show(
        message: Warning | str,
        category: type[Warning],
        filename: str,
        lineno: int,
        file: TextIO | None = None,
        line: str | None = None,
    ) -> None:
        if category is Note:
            print(f"note: {message}", file=sys.stderr)
        else:
            show_warning(message, category, filename, lineno, file, line)

    warnings.showwarning = show
    warnings.simplefilter("default", Note)


def _run(arguments: argparse.Namespace) -> int:
    try:
        status: int = arguments.handler(arguments)
        sys.stdout.flush()
        return status
    except BrokenPipeError:
        # The reader, such as `head`, has left. Keep Python from flushing again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BROKEN_PIPE
    except (InputError, ConvergenceError, OSError) as error:
        print(f"ssrel {arguments.command}: {error}", file=sys.stderr)
        return _BAD_INPUT
    except KeyboardInterrupt:
        print(f"ssrel {arguments.command}: interrupted", file=sys.stderr)
        return _INTERRUPTED
