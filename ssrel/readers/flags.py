"""Columns of flags: which rows they mark as censored, and whether they might mean the opposite."""

from typing import NamedTuple

import numpy as np

from ssrel.core.io.errors import InputError
from ssrel.core.types import Flags, Indices
from ssrel.readers.cells.table import ColumnLevels, Stake, Table, Texts, listing
from ssrel.readers.heuristics.flag_words import (
    ABOVE_SIGNS,
    BELOW_WORDS,
    EXACT_WORDS,
    FAILURE_WORDS,
    NO_WORDS,
    PASS_WORDS,
    RUN_OUT_WORDS,
    SPLIT_THE_OUTCOMES,
    YES_WORDS,
    Outcome,
    flag_key,
    is_blank_flag,
    meaning_of_yes,
    speaks_of_lower_limit,
)
from ssrel.readers.request import ColumnOption


class ColumnAndWord(NamedTuple):
    """What COL or COL=WORD names."""

    column: int
    word: str | None


class CensoringFlags(NamedTuple):
    """What a column of flags says of some rows."""

    censored: Flags
    may_be_reversed: bool  # 1 was read as a run-out, but the heading does not say so


class _FlagKinds(NamedTuple):
    """Which of a column's distinct labels are of each kind."""

    yes: Flags
    no: Flags
    censored: Flags
    observed: Flags
    blank: Flags


def find_column_and_word(table: Table, text: str) -> ColumnAndWord | None:
    """What `text` names, if the table has the column. A heading may itself hold an equals sign."""
    if table.header.find(text):
        return ColumnAndWord(table.column(text), None)
    for position, character in enumerate(text):
        if character == "=" and table.header.find(text[:position]):
            return ColumnAndWord(table.column(text[:position]), text[position + 1 :])
    return None


def read_flags(
    table: Table, rows: Indices, option: ColumnOption, text: str, pass_fail: bool = False
) -> CensoringFlags:
    """Which of the `rows` are censored, if the user gave `text` to this `option`."""
    named = find_column_and_word(table, text)
    if named is None:
        raise table.no_such_column(text)
    heading = table.heading(named.column)
    levels = table.levels(named.column, rows)
    if named.word is not None:
        censored = _flags_by_word(table, named.column, levels.labels, named.word, option)
        may_be_reversed = False
    else:
        _refuse_unsafe_outcomes(heading, levels.labels, option, pass_fail)
        kinds = _flag_kinds(levels.labels, option)
        says_yes_or_no = bool((kinds.yes | kinds.no).any())
        if says_yes_or_no:
            _refuse_opposite_heading(heading, option, levels.labels[kinds.no])
        censored = _flags_by_kind(table, rows, named.column, levels, kinds, option)
        may_be_reversed = says_yes_or_no and _leaves_meaning_open(heading, option)
    if censored.any():
        meaning = (
            "below a limit"
            if option is ColumnOption.LEFT_CENSORED
            else "censored: its true value is higher"
        )
        marks = listing(levels.labels[censored])
        table.notes.append(f"{marks} under {heading!r} is read as {meaning}")
    return CensoringFlags(censored[levels.codes], may_be_reversed)


def _flags_by_word(
    table: Table, column: int, labels: Texts, word: str, option: ColumnOption
) -> Flags:
    """Which labels mean censored, where the user has named the mark as in COL=WORD."""
    key = flag_key(word)
    all_labels = table.levels(column).labels
    if key not in map(flag_key, all_labels):
        heading = table.heading(column)
        table.warn(
            Stake.MEANING, f"no row has {word!r} under {heading!r}, only {listing(all_labels)}"
        )
    is_word = np.array([flag_key(label) == key for label in labels], bool)
    return ~is_word if option is ColumnOption.FAILED else is_word


def _refuse_unsafe_outcomes(
    heading: str, labels: Texts, option: ColumnOption, pass_fail: bool
) -> None:
    """Refuse the marks of a pass/fail test where they could be misread."""
    keys = {flag_key(label) for label in labels}
    if keys & PASS_WORDS and not pass_fail:
        passed = next(label for label in labels if flag_key(label) in PASS_WORDS)
        raise InputError(
            f"{heading!r} holds {passed!r}; if each specimen was tried at one level, give "
            f"--pass-fail; if the failures are measured values, give --censored "
            f"{heading + '=' + passed!r}"
        )
    # A staircase is drawn with x for a failure and o for a survivor, but some swap them.
    is_drawn = "o" in keys or ("x" in keys and meaning_of_yes(heading) is None)
    if pass_fail and is_drawn:
        raise InputError(
            f"{heading!r} holds {listing(labels)}, which could be read either way; in place of "
            f"{option} {heading!r}, name the mark of a failure, as in --failed {heading + '=x'!r}"
        )


def _flag_kinds(labels: Texts, option: ColumnOption) -> _FlagKinds:
    keys = [flag_key(label) for label in labels]
    # F is a failure beside C or S, but false beside T.
    failure_words = FAILURE_WORDS if "t" in keys else FAILURE_WORDS | {"f"}
    if option is ColumnOption.LEFT_CENSORED:
        censored_words = BELOW_WORDS | {"censored", "c"}
    else:
        censored_words = RUN_OUT_WORDS | PASS_WORDS | ABOVE_SIGNS
    return _FlagKinds(
        yes=np.isin(keys, list(YES_WORDS)),
        no=np.isin(keys, list(NO_WORDS - failure_words)),
        censored=np.isin(keys, list(censored_words)),
        observed=np.isin(keys, list(failure_words | EXACT_WORDS)),
        blank=np.array([is_blank_flag(label) for label in labels], bool),
    )


def _flags_by_kind(
    table: Table,
    rows: Indices,
    column: int,
    levels: ColumnLevels,
    kinds: _FlagKinds,
    option: ColumnOption,
) -> Flags:
    """Which labels mean censored, by their usual meanings. Any other label is refused.

    Where just one kind of flag is written out, a blank means the other kind.
    """
    yes_is_failure = option is ColumnOption.FAILED
    if yes_is_failure:
        if kinds.blank.all():
            raise InputError(
                f"{table.place(rows[0], column)}: this sample has no flags; give --failed once for "
                "each sample, with none for one that has no run-outs"
            )
        censored, observed = kinds.no | kinds.censored, kinds.yes | kinds.observed
    else:
        censored, observed = kinds.yes | kinds.censored, kinds.no | kinds.observed
    if not observed.any():
        observed |= kinds.blank
    elif yes_is_failure and not censored.any():
        censored |= kinds.blank

    unknown = np.flatnonzero(~(censored | observed))
    if len(unknown):
        place = table.place(rows[levels.codes == unknown[0]][0], column)
        label, heading = levels.labels[unknown[0]], table.heading(column)
        raise InputError(f"{place}: {listing([label])} {_advice_on_flag(label, heading, option)}")
    return censored


def _advice_on_flag(label: str, heading: str, option: ColumnOption) -> str:
    """The end of the message for a flag that this option does not know."""
    if flag_key(label) in BELOW_WORDS:
        return (
            f"marks a value below a limit; in place of {option}, give --left-censored {heading!r}"
        )
    with_word = repr(heading + "=WORD")
    if option is ColumnOption.LEFT_CENSORED:
        return f"is no flag of a value below a limit; name that mark, as in {option} {with_word}"
    meaning = "a failure" if option is ColumnOption.FAILED else "a run-out"
    advice = f"use 1 for {meaning} and 0 if not, or name the word for {meaning}, as in {option} "
    advice += with_word
    if label.isdecimal() and meaning_of_yes(heading) is not None:
        return (
            f"is no flag that is known; if it counts specimens, {SPLIT_THE_OUTCOMES}; if it is a "
            f"code, {advice}"
        )
    return (
        f"is no flag that is known; {advice}; if it marks a value below a limit, give "
        f"--left-censored {f'{heading}={label}'!r}"
    )


def _refuse_opposite_heading(heading: str, option: ColumnOption, marks_of_no: Texts) -> None:
    """Refuse flags of yes and no whose heading says the opposite of what the option takes."""
    opposite = Outcome.RUN_OUT if option is ColumnOption.FAILED else Outcome.FAILURE
    if meaning_of_yes(heading) is not opposite:
        return
    is_left = option is ColumnOption.LEFT_CENSORED or speaks_of_lower_limit(heading)
    if option is ColumnOption.FAILED:
        flagged, remedy = "censored values", "--left-censored" if is_left else "--censored"
    elif is_left:
        mark = marks_of_no[0] if len(marks_of_no) else ""
        flagged, remedy = "measured values", f"--left-censored {f'{heading}={mark}'!r}"
    else:
        flagged, remedy = "failures", "--failed"
    raise InputError(
        f"{heading!r} seems to flag {flagged}, the opposite of what {option} takes; use {remedy}"
    )


def _leaves_meaning_open(heading: str, option: ColumnOption) -> bool:
    """Whether 1 under a heading such as "status" may mean a failure, though --censored names it.

    Both conventions are common. A warning follows, which gives R the other way round.
    """
    if option is not ColumnOption.CENSORED:
        return False
    return meaning_of_yes(heading) is None and not speaks_of_lower_limit(heading)
