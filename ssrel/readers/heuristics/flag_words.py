"""What the words of a flag, or of its heading, say: that a specimen failed, or that it ran out."""

import re
import shlex
from collections.abc import Iterable
from enum import Enum

from ssrel.readers.cells.header import normalised
from ssrel.readers.cells.numerals import is_missing

# Flags, as `flag_key` gives them.
RUN_OUT_WORDS = {"censored", "c", "runout", "suspended", "suspension", "s", "survived"}
RUN_OUT_WORDS |= {"survivor", "survival", "survive", "unbroken", "intact", "nofailure", "nofail"}
FAILURE_WORDS = {"uncensored", "failure", "failed", "fail", "fracture", "broken"}
FAILURE_WORDS |= {"fractured", "broke", "break"}
# These mean a survivor only in a pass/fail test. Elsewhere they may say that a limit was met.
PASS_WORDS = {"pass", "passed", "p", "ok"}
# Marks of a value below a limit: nd is "not detected", and bdl "below the detection limit".
BELOW_WORDS = {"<", "<=", "≤", "nd", "n.d.", "n/d", "bdl", "bql", "lod", "loq", "<lod", "<loq"}
BELOW_WORDS |= {"<dl", "<mdl", "<rl", "below", "nondetect", "notdetected", "undetected"}
ABOVE_SIGNS = {">", ">=", "≥"}
EXACT_WORDS = {"=", "detect", "detected"}
YES_WORDS = {"1", "true", "t", "yes", "y", "x", "*", "wahr", "vrai", "ja", "oui"}
NO_WORDS = {"0", "false", "f", "no", "n", "falsch", "faux", "nein", "non"}

# The remedy for a table that gives, in one row for each level, how many of how many failed.
SPLIT_THE_OUTCOMES = (
    "write one row for the specimens that failed at each level and one for those that survived, "
    "and give --pass-fail, --failed and --count"
)

# The stems of words in headings.
_FAILURE = (
    r"event|fail|fractur|br(?:oke|eak|uch)|ruptur|burst|dea[dt]|died|observed|detected|ausfall"
)
_RUN_OUT = r"censored|run ?out|suspen|surviv|intact|alive"
_NEGATION = r"not? |non ?|un|without |never |(?<=n')t |kein |ohne |sans |pas de "
_OUTCOME = re.compile(rf"\b({_NEGATION})?(?:({_FAILURE})|{_RUN_OUT})\w*( free)?")
_LOWER_LIMIT = re.compile(
    r"\b(below|left|less|lod|loq|(non?t? ?|un)detect|nd\b|[bm]dl)|<|detection|^(is )?detect"
)

_LEGEND_START = r"\b([01]) ?[=:]"  # as in "status (1=failed, 0=run-out)"
_LEGEND_ENTRY = re.compile(rf"{_LEGEND_START} ?([^,;/)\]\d]+)")
# Where words meet in isBroken or has_failed. "No." is dropped too: it means number, and not no.
_WORD_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z])|\b[Nn][Oo]\.|[-_.]")


class Outcome(Enum):
    """How a specimen's test ended."""

    FAILURE = "failure"
    RUN_OUT = "run-out"

    @property
    def opposite(self) -> "Outcome":
        """The other outcome."""
        return Outcome.RUN_OUT if self is Outcome.FAILURE else Outcome.FAILURE


def flag_key(flag: str) -> str:
    """A flag without the differences of case and punctuation, and 1.0 as 1."""
    return re.sub(r"(?<=\w)[-_ ]|[.,]0+$", "", normalised(flag))


def is_blank_flag(flag: str) -> bool:
    """Whether a cell has no flag. A star means no value among numbers, but is a mark here."""
    return flag != "*" and bool(is_missing(flag))


def stands_for_censored_value(cell: str) -> bool:
    """Whether a cell has a word such as run-out or <LOD, in place of the limit that it needs."""
    key = flag_key(cell)
    return key.startswith(("<", ">")) or (len(key) > 1 and key in RUN_OUT_WORDS | BELOW_WORDS)


def _as_words(heading: str) -> str:
    return normalised(_WORD_BREAK.sub(" ", heading))


def _outcome_named(words: str) -> Outcome | None:
    """The outcome that the words speak of. None if they speak of neither, or of both."""
    outcomes = set()
    for negation, failure, free in _OUTCOME.findall(words):
        outcome = Outcome.FAILURE if failure else Outcome.RUN_OUT
        if negation:  # "not broken"
            outcome = outcome.opposite
        if free:  # "failure free"
            outcome = outcome.opposite
        outcomes.add(outcome)
    return outcomes.pop() if len(outcomes) == 1 else None


def meaning_of_yes(heading: str) -> Outcome | None:
    """What 1 or yes means under a heading, or None if the heading does not say.

    A legend in the heading decides, and otherwise its words do. An option that takes the flags
    the other way round is refused.

    >>> [meaning_of_yes(text).value for text in ("Failure (1=yes)", "Unbroken", "E (0=failed)")]
    ['failure', 'run-out', 'run-out']
    >>> meaning_of_yes("cens") is None
    True
    """
    words = _as_words(heading)
    subject = _outcome_named(re.split(_LEGEND_START, words)[0])
    for digit, explanation in _LEGEND_ENTRY.findall(words):
        outcome = _outcome_named(explanation)
        if outcome is None and subject is not None:
            if flag_key(explanation) in YES_WORDS:
                outcome = subject
            elif flag_key(explanation) in NO_WORDS:
                outcome = subject.opposite
        if outcome is not None:
            return outcome if digit == "1" else outcome.opposite
    return subject


def censored_marks(heading: str, labels: Iterable[str]) -> list[str]:
    """The labels of a column of flags that mean censored, if they or the heading say which.

    >>> censored_marks("Detected", ["TRUE", "FALSE"]), censored_marks("status", ["1", "0"])
    (['FALSE'], [])
    """
    keys = {label: flag_key(label) for label in labels}
    words = RUN_OUT_WORDS | PASS_WORDS | BELOW_WORDS | ABOVE_SIGNS
    if marks := [label for label, key in keys.items() if key in words]:
        return marks
    meaning = meaning_of_yes(heading)
    if meaning is Outcome.FAILURE:
        return [label for label, key in keys.items() if key in NO_WORDS or is_blank_flag(label)]
    if meaning is Outcome.RUN_OUT or speaks_of_lower_limit(heading):
        return [label for label, key in keys.items() if key in YES_WORDS]
    return []


def flagging_text(heading: str, marks: Iterable[str]) -> str:
    """What to give an option so that it flags these marks, quoted for a shell.

    >>> flagging_text("state", ["S"]), flagging_text("state", ["<"])
    ('state=S', 'state')
    """
    to_name = [mark for mark in marks if flag_key(mark) not in BELOW_WORDS | ABOVE_SIGNS]
    heading = heading or "HEADING"
    return shlex.quote(f"{heading}={to_name[0]}" if len(to_name) == 1 else heading)


def speaks_of_lower_limit(heading: str) -> bool:
    """Whether a heading, such as "<LOD", speaks of left-censored values.

    Warnings then suggest --left-censored.
    """
    return _LOWER_LIMIT.search(_as_words(heading)) is not None
