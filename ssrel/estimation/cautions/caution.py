"""A warning or a note.

Warnings are read only if they are rare. So they are kept for data that may have been misread, and
for an answer that may be materially wrong. What is true of many sound analyses is a note.
"""

from collections.abc import Iterable
from enum import IntEnum
from typing import NamedTuple

from ssrel.core.chances import Chances

# Two bounds on the odds of failure differ materially beyond this ratio. It is a judgement, between
# a warning that is missed and one that is always there.
_MATERIAL_ODDS_RATIO = 2


class Concern(IntEnum):
    """What is at stake, with the most serious first."""

    MISREAD = 1  # The data may not be what they were taken for.
    ASSUMPTION = 2  # The bound rests on something that the data speak against, or cannot support.
    NUMBER = 3  # One of the numbers should not be used as it stands.
    ROUTINE = 4  # This alone makes a note, and not a warning.


class Caution(NamedTuple):
    """One sentence for the user."""

    concern: Concern
    text: str


def looks_much_safer(bound: Chances, other: Chances) -> bool:
    """Whether one bound puts the odds of failure materially lower than another does."""
    # The odds are compared by cross-multiplying, since a bound may be 0.
    return bool(other.fails * bound.works > _MATERIAL_ODDS_RATIO * bound.fails * other.works)


def warnings_among(cautions: Iterable[Caution]) -> list[str]:
    """The warnings, with the most serious first."""
    in_order = sorted(cautions, key=lambda caution: caution.concern)
    return [caution.text for caution in in_order if caution.concern != Concern.ROUTINE]


def notes_among(cautions: Iterable[Caution]) -> list[str]:
    """The routine cautions."""
    return [caution.text for caution in cautions if caution.concern == Concern.ROUTINE]
