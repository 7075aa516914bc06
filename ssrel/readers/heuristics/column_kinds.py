"""Whether a column that no option names looks like counts of specimens, or like flags.

Either would change the samples if it were used, so each draws a warning. Most of the tests here
rule out the harmless columns that look alike: specimens' numbers, factors and other measurements.
"""

import re

import numpy as np
from numpy.typing import NDArray

from ssrel.core.types import Array
from ssrel.readers.cells.numerals import has_digit, is_missing
from ssrel.readers.cells.table import ColumnLevels, Texts
from ssrel.readers.cells.units import unit_in_heading
from ssrel.readers.heuristics.flag_words import (
    FAILURE_WORDS,
    NO_WORDS,
    RUN_OUT_WORDS,
    YES_WORDS,
    Outcome,
    flag_key,
    is_blank_flag,
    meaning_of_yes,
    speaks_of_lower_limit,
)

_COUNT_HEADING = re.compile(
    r"(?<![a-z])(counts?\b|freq|quantit|qty|pcs|specimens)|anzahl|^n($|_)|number of", re.IGNORECASE
)
_OUTCOME_HEADING = re.compile(r"e?sta[td](?!ion)|result|outcome|ergebnis|[cz]ens", re.IGNORECASE)
_CAUSE_HEADING = re.compile(r"caus|mode$|ursache", re.IGNORECASE)

_KNOWN_FLAGS = YES_WORDS | NO_WORDS | RUN_OUT_WORDS | FAILURE_WORDS
_INEQUALITY_SIGNS = {"<", ">", "<=", ">=", "≤", "≥"}
LONGEST_YES_OR_NO = 3  # letters, as in tak and nie

# Specimens' numbers, even if some specimens were discarded.
SHARE_OF_UNIT_STEPS = 0.6
MOST_RANGE_PER_SPECIMEN = 1.5

# The values of a table of frequencies, which are in order.
EVEN_STEP_TOLERANCE = 1e-9  # relative, for rounding errors
LEAST_STEPS_FOR_ORDER = 4  # a shorter run is too often in order by chance
MOST_STEPS_OUT_OF_ORDER = 0.15  # as a share; it allows for a second list that starts again

# Frequencies vary severalfold, and the rarest is small. Whole measurements seldom do both.
LEAST_RATIO_OF_COUNTS = 3
SMALL_COUNT = 5


def may_be_counts(heading: str, numbers: Array, values: Array) -> bool:
    """Whether `numbers` could say how many specimens each of the `values` stands for.

    They are whole numbers, not all 0 or 1. Their heading says that they are counts, or else they
    are of no harmless kind and vary as frequencies do.
    """
    are_whole = bool(((numbers >= 0) & (numbers % 1 == 0)).all())
    if len(numbers) < 2 or not are_whole or numbers.max() < 2:
        return False
    if _COUNT_HEADING.search(heading):
        return len(numbers) == 2 or not _mostly_count_up(numbers)  # as n may number the rows
    if _are_serial_numbers(numbers) or _are_levels_of_factor(numbers):
        return False
    if _have_even_steps(values):
        return True  # the values are the classes of a histogram
    is_another_sample = values.min() <= np.median(numbers) <= values.max()
    vary_severalfold = numbers.max() >= LEAST_RATIO_OF_COUNTS * max(1, numbers.min())
    if is_another_sample or not vary_severalfold:
        return False
    if _are_in_order(values):
        return True
    if _are_balanced_labels(numbers) or unit_in_heading(heading):
        return False
    return bool(numbers.min() <= SMALL_COUNT)


def _mostly_count_up(numbers: Array) -> bool:
    return bool(np.mean(np.diff(numbers) == 1) > SHARE_OF_UNIT_STEPS)


def _are_serial_numbers(numbers: Array) -> bool:
    """Whether they number the specimens: they rise, or are all different and close together."""
    all_differ = len(set(numbers)) == len(numbers)
    are_shuffled = all_differ and np.ptp(numbers) < MOST_RANGE_PER_SPECIMEN * len(numbers)
    return bool(are_shuffled or _mostly_count_up(numbers) or (np.diff(numbers) > 0).all())


def _skip_no_number(numbers: Array) -> bool:
    """Whether every whole number from the least to the greatest occurs."""
    return bool(len(set(numbers)) == np.ptp(numbers) + 1)


def _are_levels_of_factor(numbers: Array) -> bool:
    """Whether they are levels 1, 2, 3 and so on, which repeat in a planned order."""
    some_repeat = len(set(numbers)) < len(numbers)
    return some_repeat and _skip_no_number(numbers) and _is_planned(numbers)


def _are_balanced_labels(numbers: Array) -> bool:
    """Whether they are labels, such as a mould's cavities, each used about equally often."""
    _, uses = np.unique(numbers, return_counts=True)
    most_imbalance = 1 if uses.min() > 1 else 0
    return _skip_no_number(numbers) and bool(np.ptp(uses) <= most_imbalance)


def _is_planned(levels: NDArray[np.number]) -> bool:
    """Whether the levels come in blocks or in turn, as those of a factor do, but not flags."""
    level_count = len(set(levels))
    in_blocks = np.count_nonzero(np.diff(levels)) < level_count
    in_turn = (levels[level_count:] == levels[:-level_count]).all()
    return bool(in_blocks or in_turn)


def _have_even_steps(values: Array) -> bool:
    steps = np.diff(values)
    return len(steps) > 1 and bool(np.ptp(steps) < EVEN_STEP_TOLERANCE * abs(steps).max())


def _are_in_order(values: Array) -> bool:
    """Whether the values nearly always rise, or nearly always fall."""
    steps = np.diff(values)
    out_of_order = min(np.mean(steps < 0), np.mean(steps > 0))
    return len(steps) >= LEAST_STEPS_FOR_ORDER and bool(out_of_order < MOST_STEPS_OUT_OF_ORDER)


def may_be_flags(heading: str, levels: ColumnLevels) -> bool:
    """Whether a column of a few labels could mark some rows as censored.

    Signs such as < tell by themselves. Otherwise the evidence depends on how many labels there
    are: it lies in their words, in the heading, or in an order that no one would have planned.
    """
    labels = levels.labels
    keys = {flag_key(label) for label in labels if not is_blank_flag(label)}
    if keys & _INEQUALITY_SIGNS or _lacks_some_causes(heading, labels, keys):
        return True
    if len(labels) == 1:
        return _marks_every_row(heading, keys)
    if any(meaning_of_yes(label) is Outcome.RUN_OUT for label in labels):
        return True
    if len(keys) > 2:  # three flags may stand for below, exact and above
        names_outcome = _OUTCOME_HEADING.match(heading) is not None
        return keys == {"-1", "0", "1"} or (len(keys) == 3 and names_outcome)
    if keys <= _KNOWN_FLAGS or speaks_of_lower_limit(heading):
        return bool(keys)
    if _heads_outcomes(heading):
        return True
    may_be_yes_and_no = keys == {"1", "2"} or _may_be_foreign_yes_and_no(labels, keys)
    return may_be_yes_and_no and not _is_planned(levels.codes)


def _lacks_some_causes(heading: str, labels: Texts, keys: set[str]) -> bool:
    """Whether a column gives causes of failure in words, and leaves some rows without one."""
    is_about_failure = meaning_of_yes(heading) is Outcome.FAILURE or _CAUSE_HEADING.match(heading)
    has_words = bool(keys) and not has_digit("".join(keys))
    return bool(is_about_failure) and has_words and any(map(is_missing, labels))


def _marks_every_row(heading: str, keys: set[str]) -> bool:
    """Whether a column's one label says that the specimens ran out. A lone C, S or F does not."""
    if any(len(key) > 1 for key in keys & RUN_OUT_WORDS):
        return True
    meaning = meaning_of_yes(heading)
    if meaning is Outcome.FAILURE:
        return bool(keys & (NO_WORDS - {"f"}))
    return meaning is Outcome.RUN_OUT and bool(keys & YES_WORDS)


def _heads_outcomes(heading: str) -> bool:
    """Whether a heading is like "status", or is one word like "failed", unlike "failure mode"."""
    if _OUTCOME_HEADING.match(heading):
        return True
    return meaning_of_yes(heading) is not None and len(heading.split()) == 1


def _may_be_foreign_yes_and_no(labels: Texts, keys: set[str]) -> bool:
    """Yes and no are short in any language, or one is the other with a negation added."""
    if has_digit("".join(keys)):
        return False
    one_holds_other = any(key in other for key in keys for other in keys - {key})
    return one_holds_other or all(_is_short_word(label) for label in labels if label)


def _is_short_word(label: str) -> bool:
    """A name has capitals, and a lone Latin letter labels a lot, so neither counts."""
    is_lone_letter = len(label) == 1 and label.isascii()
    return len(label) <= LONGEST_YES_OR_NO and label == label.lower() and not is_lone_letter
