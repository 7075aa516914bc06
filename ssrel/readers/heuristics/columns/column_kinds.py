"""Whether a column that no option names looks like counts of specimens, or like flags.

Either would change the samples if it were used, so each draws a warning. Harmless columns may look
just the same, so the evidence must lie in the heading, in the words, or in the order of the values.
"""

import re

import numpy as np
from numpy.typing import NDArray

from ssrel.core.types import Array
from ssrel.readers.cells.numerals import has_digit, is_missing
from ssrel.readers.cells.table import ColumnLevels, Texts
from ssrel.readers.cells.units import unit_in_heading
from ssrel.readers.heuristics.columns.headings import (
    describes_specimens,
    is_obscure,
    names_counts,
    names_outcomes,
    names_trials,
)
from ssrel.readers.heuristics.flag_words import (
    ABOVE_SIGNS,
    BELOW_WORDS,
    FAILURE_WORDS,
    NO_WORDS,
    PASS_WORDS,
    RUN_OUT_WORDS,
    YES_WORDS,
    Outcome,
    flag_key,
    is_blank_flag,
    meaning_of_yes,
)

_CAUSE_HEADING = re.compile(r"caus|mode$|type$|ursache", re.IGNORECASE)

# The two sides of a column of flags. These yeses and noes are recognised, but not read.
_YES = YES_WORDS | {"si", "sí", "sì", "sim", "tak", "ano", "igen", "evet", "да", "是"}
_NO = NO_WORDS | {"não", "nie", "ne", "nee", "nej", "nem", "hayır", "нет", "否"}
_OUTCOME_WORDS = {word for word in RUN_OUT_WORDS | FAILURE_WORDS if len(word) > 1}
LONGEST_YES_OR_NO = 3  # letters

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
LARGE_GROUP_FACTOR = 8
MOST_CLASSES_PER_ROW = 3  # it allows for empty classes that are left out
SHARE_OF_SINGLE_UNITS = 2 / 3  # in a list of lives, most rows stand for one unit


def may_be_counts(heading: str, numbers: Array, values: Array, weakly: bool = False) -> bool:
    """Whether `numbers` could say how many specimens each of the `values` stands for.

    They are whole numbers, not all 0 or 1. Their heading says that they are counts. Or else they
    vary as frequencies do, and the values are in order or the heading is no help. `weakly` also
    allows a word that is not known, which so often heads a harmless column that it earns only a
    note.
    """
    are_whole = bool(((numbers >= 0) & (numbers % 1 == 0)).all())
    if len(numbers) < 2 or not are_whole or numbers.max() < 2:
        return False
    if names_counts(heading):
        return len(numbers) == 2 or not _mostly_count_up(numbers)  # as n may number the rows
    if (
        describes_specimens(heading)
        or _are_serial_numbers(numbers)
        or _are_levels_of_factor(numbers)
    ):
        return False
    if _have_even_steps(values):
        return True  # the values are the classes of a histogram
    is_another_sample = values.min() <= np.median(numbers) <= values.max()
    vary_severalfold = numbers.max() >= LEAST_RATIO_OF_COUNTS * max(1, numbers.min())
    if is_another_sample or not vary_severalfold:
        return False
    if _are_in_order(values) and (_are_classes(values) or _have_large_groups(numbers)):
        return True
    if _are_balanced_labels(numbers) or unit_in_heading(heading):
        return False
    if numbers.min() == 1 and np.mean(numbers == 1) >= SHARE_OF_SINGLE_UNITS:
        return True
    return (weakly or is_obscure(heading)) and bool(numbers.min() <= SMALL_COUNT)


def may_count_failures(heading: str, numbers: Array, values: Array) -> bool:
    """Whether a column such as "failed" holds small counts, beside values that are listed once."""
    if meaning_of_yes(heading) is not Outcome.FAILURE or _CAUSE_HEADING.search(heading):
        return False
    are_whole = ((numbers >= 0) & (numbers % 1 == 0)).all()
    are_small_counts = are_whole and numbers.min() <= SMALL_COUNT and numbers.max() > 2
    return bool(are_small_counts) and len(set(values)) == len(values)


def may_count_trials(heading: str, numbers: Array) -> bool:
    """Whether a column such as "tested" holds counts, and not just a 1 for yes."""
    return names_trials(heading) and bool((numbers % 1 == 0).all() and numbers.max() > 1)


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


def _are_classes(values: Array) -> bool:
    """Whether each value is listed once, and they fill much of a grid, as rounded values do."""
    steps = abs(np.diff(values))
    return bool(np.ptp(values) <= MOST_CLASSES_PER_ROW * len(values) * steps.min())


def _have_large_groups(numbers: Array) -> bool:
    """Whether a few numbers dwarf the usual one, as those of the units still running do."""
    return bool(numbers.max() > LARGE_GROUP_FACTOR * max(1, np.median(numbers)))


def _are_in_order(values: Array) -> bool:
    """Whether the values nearly always rise, or nearly always fall."""
    steps = np.diff(values)
    out_of_order = min(np.mean(steps < 0), np.mean(steps > 0))
    return len(steps) >= LEAST_STEPS_FOR_ORDER and bool(out_of_order < MOST_STEPS_OUT_OF_ORDER)


def may_be_flags(heading: str, levels: ColumnLevels) -> bool:
    """Whether a column of a few labels could mark some rows as censored.

    Signs such as < and words such as run-out tell by themselves. Other labels count only if the
    heading does not say that they are something else, as "panel" and "sex" do.
    """
    labels = levels.labels
    keys = {flag_key(label) for label in labels if not is_blank_flag(label)}
    if any(meaning_of_yes(label) is Outcome.RUN_OUT for label in labels) and len(labels) > 1:
        return True
    if keys & {"<", ">"} or keys in ({"f", "s"}, {"f", "c"}):
        return True
    if describes_specimens(heading):
        return False
    if keys & (BELOW_WORDS | ABOVE_SIGNS) or _lacks_some_causes(heading, labels, keys):
        return True
    if len(labels) == 1:
        return _marks_every_row(heading, keys)
    if len(keys) > 2:  # three flags may stand for below, exact and above
        return keys == {"-1", "0", "1"} or (len(keys) == 3 and names_outcomes(heading))
    if names_outcomes(heading) or _are_usual_flags(keys):
        return bool(keys)
    may_be_yes_and_no = keys == {"1", "2"} or _may_be_foreign_flags(keys)
    return may_be_yes_and_no and not _is_planned(levels.codes)


def _are_usual_flags(keys: set[str]) -> bool:
    """Whether one or two marks are a yes and a no, or a run-out and a failure. X and Y are not."""
    if len(keys) == 1:
        return keys <= _YES | _NO | RUN_OUT_WORDS | FAILURE_WORDS | {"u"}  # u is for undetected
    survivors = RUN_OUT_WORDS | PASS_WORDS | {"o"}
    are_outcomes = keys & survivors and keys & (FAILURE_WORDS | {"f", "x"})
    return bool((keys & _YES and keys & _NO) or are_outcomes or keys & _OUTCOME_WORDS)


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


def _may_be_foreign_flags(keys: set[str]) -> bool:
    """Whether the marks are short words in another script."""
    return all(not key.isascii() and len(key) <= LONGEST_YES_OR_NO for key in keys)
