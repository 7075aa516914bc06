"""The two errors and the one warning that the package gives."""

import reprlib


class InputError(ValueError):
    """An argument, file or parameter that cannot be used. The message names the cause."""


class ConvergenceError(RuntimeError):
    """An integral or a fit that did not converge."""


class Note(UserWarning):
    """Something that was assumed about the input. A command prints it as a note."""


def input_error(name: str, accepts: str, value: object) -> InputError:
    """The error for a value that `name` does not accept."""
    return InputError(f"{name} must be {accepts}; got {reprlib.repr(value)}")
