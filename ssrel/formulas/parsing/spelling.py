"""Refusing an unknown name, with a hint only where the hint cannot mislead.

The nearest name is often another thing altogether: `rayleigh` is near `inverse-rayleigh`, and
`median` is near `mean`. Whoever follows such a hint gets a wrong number and no warning. So a name
is suggested only for a slip of the fingers or a short form, and where several fit, all are.
"""

import re
from collections.abc import Iterable

from ssrel.core.io.errors import InputError, input_error

_SHORTEST_SHORT_FORM = 3

# Other names for a Gumbel, which say no more than "gumbel" does about which of the two is meant.
_EXTREME_VALUE = re.compile(r"gumb|extreme|^[sl]?ev[1i]?$")
_WHICH_GUMBEL = (
    "There are two Gumbels, and their tails differ greatly. A load, which is a maximum, takes "
    "'gumbel-max', and a strength, which is a minimum, takes 'gumbel-min'"
)


def check_spelling(subject: str, name: str, choices: Iterable[str]) -> str:
    """`name` if it is among `choices`. The error suggests what it may be a misspelling of."""
    options = list(choices)
    if name in options:
        return name
    error = input_error(subject, f"one of {', '.join(options)}", name)
    if meant := _may_be_meant(name, options):
        raise InputError(f"{error} (did you mean {' or '.join(map(repr, meant))}?)")
    raise error


def check_family_name(subject: str, name: str, choices: Iterable[str]) -> str:
    """The same for the name of a family. Neither Gumbel is ever suggested without the other."""
    options = list(choices)
    if name not in options:
        spellings = [name, *_may_be_meant(name, [*options, "gumbel"])]
        if any(_EXTREME_VALUE.search(_letters(spelling)) for spelling in spellings):
            error = input_error(subject, f"one of {', '.join(options)}", name)
            raise InputError(f"{error}. {_WHICH_GUMBEL}")
    return check_spelling(subject, name, options)


def _may_be_meant(name: str, options: list[str]) -> list[str]:
    """The options that are spelt as `name` is, or else one slip away, or else begin with it."""
    typed = _letters(name)
    same = [option for option in options if _letters(option) == typed]
    slips = [option for option in options if _one_slip_apart(typed, _letters(option))]
    longer = [option for option in options if _letters(option).startswith(typed)]
    return same or slips or (longer if len(typed) >= _SHORTEST_SHORT_FORM else [])


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


def _one_slip_apart(first: str, second: str) -> bool:
    """Whether one letter is added, left out or changed, or two neighbours are swapped."""
    while first and second and first[0] == second[0]:
        first, second = first[1:], second[1:]
    while first and second and first[-1] == second[-1]:
        first, second = first[:-1], second[:-1]
    is_swap = len(first) == 2 and first == second[::-1]
    return is_swap or max(len(first), len(second)) <= 1
