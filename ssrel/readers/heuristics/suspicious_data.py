"""Warnings about values, labels and units that were read, but may not mean what they seem to.

None of them changes a sample.
"""

import numpy as np

from ssrel.core.types import Array, Flags, Indices
from ssrel.fitting.censored_sample import CensoredSample
from ssrel.readers.cells.numerals import has_digit, is_missing
from ssrel.readers.cells.table import Stake, Table, listing, shortest_text
from ssrel.readers.cells.units import bracketed_parts, standard_unit
from ssrel.readers.file_sample import written_values
from ssrel.readers.heuristics.censoring_kinds import (
    may_be_non_detects,
    may_be_pass_fail,
    steps_like_staircase,
)
from ssrel.readers.heuristics.columns.headings import names_trials
from ssrel.readers.heuristics.flag_words import SPLIT_THE_OUTCOMES, speaks_of_lower_limit
from ssrel.readers.heuristics.missing_codes import find_missing_codes
from ssrel.readers.heuristics.summaries.statistic_names import names_extra_specimen

MOST_VALUES_EXAMINED = 10_000  # a longer sample is thinned, for speed
LEAST_COUNTED_ROWS = 5  # a shorter run of consecutive whole numbers may be measured

# A mean, an SD and a count are few, and differ far more than measurements do.
MOST_LONE_STATISTICS = 5
LEAST_RANGE_OF_STATISTICS = 0.8  # as a share of the largest

# A word among the specimens' numbers is a stray if it is outnumbered, and seldom repeated.
NUMBERS_PER_STRAY_WORD = 2
MOST_REPEATS_OF_STRAY_WORD = 2


def warn_of_values(table: Table, rows: Indices, sample: CensoredSample) -> None:
    """Warn of values that may be codes for no value, or the numbers of the rows."""
    # A limit is not examined, as a run-out at 9999 is just the end of a test, unless it is
    # negative. The high end of an interval is, as one up to 9999 may have no end.
    written = written_values(sample)
    is_negative = written < 0
    values = np.where(np.isinf(sample.high) & is_negative, written, sample.high)
    is_examined = np.isfinite(values) & (np.isfinite(sample.low) | is_negative)
    rows, values = rows[is_examined], values[is_examined]

    for code in find_missing_codes(values):
        text = shortest_text(code)
        # argparse would take -1e+30, standing alone, for an option.
        option = f"--missing={text}" if "e" in text else f"--missing {text}"
        table.warn(
            Stake.ROWS,
            f"{sample.name!r} has {text} in row {listing(table.row_numbers[rows[values == code]])}"
            f", unlike its other values; if that means no value, give {option}; if it is a "
            "limit that the true value lies beyond, write > or < before it",
        )
    if _count_rows(values):
        table.warn(
            Stake.MEANING, f"{sample.name!r} counts its rows; check that it is the column of values"
        )
    elif len(values) == len(written) and steps_like_staircase(values):
        table.warn(
            Stake.MEANING,
            f"{sample.name!r} goes up and down by one step, as in a staircase test; if it is one, "
            "give --pass-fail, and name the column of outcomes with --failed",
        )


def _count_rows(values: Array) -> bool:
    """Whether each value is 1 more than the one before, as the specimens' numbers are."""
    return len(values) >= LEAST_COUNTED_ROWS and bool((np.diff(values) == 1).all())


def warn_of_run_outs(table: Table, sample: CensoredSample, flags: str | None, mark: str) -> None:
    """Warn if a sample with run-outs may be a pass/fail test, or have values below a limit.

    `flags` is what --censored or --failed was given, if either was. `mark` is what --left-censored
    would need in order to flag the same rows.
    """
    values, flagged = written_values(sample), sample.right_censored
    if not flagged.any() or (sample.low < sample.high)[~flagged].all():
        return
    step = 1 + len(values) // MOST_VALUES_EXAMINED
    values, flagged, counts = values[::step], flagged[::step], sample.counts[::step]
    named_as_limits = flags is not None and speaks_of_lower_limit(flags)
    if not named_as_limits and may_be_pass_fail(values, flagged, counts):
        text = (
            f"{sample.name!r} looks like a staircase or pass/fail test, but each failure's level "
            "is read as its strength; if each specimen was tried at one level, give --pass-fail"
        )
        if flags is not None and may_be_non_detects(values, flagged):
            text += (
                f"; if the flagged values are below a limit, give --left-censored {mark} instead"
            )
        table.warn(Stake.MEANING, text)
    elif flags is not None and (named_as_limits or may_be_non_detects(values, flagged)):
        table.warn(
            Stake.MEANING,
            f"the values that {flags!r} flags are read as run-outs, whose true values are higher; "
            f"if they are below a limit, give --left-censored {mark} instead; if each specimen "
            "was tried at one level, add --pass-fail",
        )


def warn_of_counted_outcomes(
    table: Table, sample: CensoredSample, flags: str, counts: str, pass_fail: bool
) -> None:
    """Warn if a flag of 1 may mean one of the specimens that its row counts, and not all of them.

    A table of counted outcomes lists each level once. One of flags needs two rows for any level
    that had both outcomes. `flags` and `counts` are the headings of those columns.
    """
    levels = written_values(sample)
    lists_levels_once = len(np.unique(levels)) == len(levels)
    if (pass_fail or names_trials(counts)) and lists_levels_once and sample.counts.max() > 1:
        table.warn(
            Stake.MEANING,
            f"each entry under {flags!r} is read as the outcome of all the specimens that "
            f"{counts!r} counts; if it counts some of them instead, {SPLIT_THE_OUTCOMES}",
        )


def warn_of_unknown_units(table: Table, value_columns: list[int]) -> None:
    """Warn of units, in headings or in a row below them, that differ but are not all known."""
    in_headings = []
    for column in value_columns:
        in_headings += bracketed_parts(table.header.names[column])[:1]
    in_rows = [row[value_columns].tolist() for row in table.unit_rows]
    for cells in [in_headings, *in_rows]:
        distinct = dict.fromkeys(cell.strip("()[]") for cell in cells if not is_missing(cell))
        texts = sorted(distinct, key=len)
        if _may_be_different_units(texts):
            table.warn(Stake.MEANING, f"if {listing(texts)} are units, they are not converted")


def _may_be_different_units(texts: list[str]) -> bool:
    """Whether distinct texts, the shortest first, may be units though some are not known.

    Either another one is known, or the second is the first with a prefix, as kN is N. Texts that
    are all known units need no warning, as they are refused if they differ.
    """
    known = [text for text in texts if standard_unit(text)]
    if len(texts) < 2 or len(known) == len(texts):
        return False
    has_prefix = texts[1].isalpha() and texts[1][1:] == texts[0]
    return bool(known) or has_prefix


def warn_of_labels(table: Table, rows: Indices, values: Array) -> None:
    """Warn of rows whose labels, in the first column, suggest that they are no specimens."""
    is_word = table.satisfy(table.codes[rows, 0], _is_bare_word)
    if not is_word.any():
        return
    codes, words = table.levels(0, rows[is_word])
    most_repeats = int(np.bincount(codes).max())
    if is_word.all():
        is_suspect = most_repeats == 1 and _may_be_lone_statistics(values)
    else:
        is_suspect = most_repeats <= MOST_REPEATS_OF_STRAY_WORD and _are_strays(
            table, rows, is_word
        )
    if is_suspect:
        table.warn(
            Stake.ROWS,
            f"row {listing(table.row_numbers[rows[is_word]])} ({listing(words)}) is read as data; "
            "remove it if it is a summary or a limit, or label statistics that stand alone mean, "
            "sd and n",
        )


def _is_bare_word(label: str) -> bool:
    return not (is_missing(label) or has_digit(label) or names_extra_specimen(label))


def _may_be_lone_statistics(values: Array) -> bool:
    """Whether values, each with its own word, may be a mean, SD and count in another language."""
    differ_widely = np.ptp(values) > LEAST_RANGE_OF_STATISTICS * abs(values).max()
    return len(values) <= MOST_LONE_STATISTICS and bool(differ_widely)


def _are_strays(table: Table, rows: Indices, is_word: Flags) -> bool:
    """Whether the words are few among numbered labels, or alone in a column with no heading."""
    word_count = np.count_nonzero(is_word)
    numbered_count = np.count_nonzero(table.satisfy(table.codes[rows, 0], has_digit))
    if numbered_count == 0:
        return table.header.names[0] == ""
    return bool(numbered_count > NUMBERS_PER_STRAY_WORD * word_count)
