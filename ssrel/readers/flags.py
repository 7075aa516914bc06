"""Columns of flags: which rows they mark, and whether they might mean the opposite."""

import re

import numpy as np

from ssrel.core.io.errors import InputError
from ssrel.readers.formats.text_files import plain
from ssrel.readers.numerals import is_missing
from ssrel.readers.table import Table, listing

RUN_OUTS = {"censored", "c", "runout", "suspended", "suspension", "s", "survived"}
FAILURES = {"uncensored", "failure", "failed", "fail", "fracture", "broken"}
YES = {"1", "true", "t", "yes", "y", "x", "*", "wahr", "vrai", "ja", "oui"}
NO = {"0", "false", "f", "no", "n", "falsch", "faux", "nein", "non"}

_BROKE = r"event|fail|fractur|br(?:oke|eak|uch)|ruptur|burst|dea[dt]|died|observed|detected|ausfall"
_LASTED = r"censored|run ?out|suspen|surviv|intact|alive"
_NOT = r"not? |non ?|un|without |never |(?<=n')t |kein |ohne |sans |pas de "
_MEANING = re.compile(rf"\b({_NOT})?(?:({_BROKE})|{_LASTED})\w*( free)?")
_BELOW = re.compile(r"\b(below|left|less|lod|loq|(non?t? ?|un)detect)|<|detection")


def flag_key(word: str) -> str:
    """A flag without the differences of case and punctuation, and 1.0 as 1."""
    return re.sub(r"(?<=\w)[-_ ]|[.,]0+$", "", plain(word))


def _words(heading: str) -> str:
    return plain(re.sub(r"(?<=[a-z])(?=[A-Z])|\b[Nn][Oo]\.|[-_.]", " ", heading))  # No. is number


def _says_broke(text: str) -> bool | None:
    """Whether the words speak of failures or of run-outs. None if of neither, or of both."""
    said = {bool(broke) ^ bool(no) ^ bool(free) for no, broke, free in _MEANING.findall(text)}
    return said.pop() if len(said) == 1 else None


def yes_means_broke(heading: str) -> bool | None:
    """What a heading says that 1 or yes means: a failure, a run-out, or None if it does not say.

    >>> [yes_means_broke(x) for x in ("Failure (1=yes)", "Unbroken", "E (0=failed)", "cens")]
    [True, False, False, None]
    """
    text = _words(heading)
    legend = re.findall(r"\b([01]) ?[=:] ?([^,;/)\]\d]+)", text)
    subject = _says_broke(re.split(r"\b[01] ?[=:]", text)[0])
    for digit, meaning in legend:
        if (said := _says_broke(meaning)) is not None:
            return said == (digit == "1")
        if subject is not None and flag_key(meaning) in YES | NO:
            return subject == ((flag_key(meaning) in YES) == (digit == "1"))
    return subject


def says_below(heading: str) -> bool:
    """Whether a heading speaks of values below a limit."""
    return bool(_BELOW.search(_words(heading)))


def condition(table: Table, text: str) -> tuple[int, str | None] | None:
    """The column that `COL` or `COL=WORD` names, if the table has it, and the word."""
    for end in (len(text), *(i for i, letter in enumerate(text) if letter == "=")):
        if table.header.find(text[:end]):
            return table.column(text[:end]), text[end + 1 :] if end < len(text) else None
    return None


def read_flags(table: Table, at: np.ndarray, text: str, option: str) -> tuple[np.ndarray, bool]:
    """Which of the rows `at` are censored, given `option text`, and whether that is in doubt."""
    column, word = condition(table, text) or (table.column(text), None)
    heading, (codes, words) = table.heading(column), table.levels(at, column)
    keys, inverse, doubt = list(map(flag_key, words)), option == "--failed", False
    if word is not None:
        censored = np.isin(keys, [flag_key(word)]) ^ inverse
        found = table.levels(np.arange(len(table.rows)), column)[1]
        if flag_key(word) not in map(flag_key, found):
            table.warnings.append(f"no row has {word!r} under {heading!r}, only {listing(found)}")
    else:
        # F is a failure beside C or S, but false beside T.
        failures = FAILURES | (set() if "t" in keys else {"f"})
        yes, no = np.isin(keys, list(YES)), np.isin(keys, list(NO - failures))
        said, neutral = yes_means_broke(heading), bool((yes | no).any())
        if neutral and said == (not inverse):
            kind, right = ("failures", "--failed") if said else ("run-outs", "--censored")
            right = f"{option} {heading + '=0'!r}" if option == "--left-censored" else right
            raise InputError(
                f"{heading!r} seems to flag {kind}, the opposite of what {option} takes; "
                f"use {right}"
            )
        censored = (no if inverse else yes) | np.isin(keys, list(RUN_OUTS))
        observed = (yes if inverse else no) | np.isin(keys, list(failures))
        # A blank means the opposite of the one kind of flag that is used.
        blank = np.array([x != "*" and bool(is_missing(x)) for x in words])
        if inverse and blank.all():
            raise InputError(
                f"{table.place(at[0], column)}: this sample has no flags; give --failed once for "
                "each sample, with '' for one that has no run-outs"
            )
        if inverse and observed.any() and not censored.any():
            censored |= blank
        elif not observed.any():
            observed |= blank
        for code in np.flatnonzero(~(censored | observed)):
            meaning = "a failure" if inverse else "a censored value"
            raise InputError(
                f"{table.place(at[codes == code][0], column)}: {listing([words[code]])} is no flag "
                f"that is known; use 1 for {meaning} and 0 if not, or name the word for {meaning}, "
                f"as in {option} {heading + '=WORD'!r}"
            )
        doubt = option == "--censored" and neutral and said is None and not says_below(heading)
    if censored.any():
        meaning = "below a limit" if option == "--left-censored" else "censored"
        table.notes.append(f"{listing(words[censored])} under {heading!r} is read as {meaning}")
    return censored[codes], doubt
