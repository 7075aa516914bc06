"""The `ssrel` command.

`parser` builds the options and `entry_point` runs a command. Each command is a module here with
two functions, `add_arguments` and `run`.
"""

from ssrel.cli.entry_point import main
from ssrel.cli.parser import COMMANDS, build_parser

__all__ = ["COMMANDS", "build_parser", "main"]
