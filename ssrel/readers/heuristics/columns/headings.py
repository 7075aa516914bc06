"""What the heading of a column that no option names says of it.

The cells alone cannot tell flags of 1 and 2 from two panels, nor counts from numbers of plies. So
the heading decides whether such a column draws a warning or a note.
"""

import re

from ssrel.readers.cells.header import normalised
from ssrel.readers.cells.units import unit_in_heading
from ssrel.readers.heuristics.flag_words import meaning_of_yes, speaks_of_lower_limit

_BATCH = (
    r"batch(?:es)?|lots?|heats?|panels?|melts?|casts?|casting|plates?|billets?|ingots?|coils?"
    r"|rolls?|spools?|wafers?|cure(?: cycle)?|pour|mix|charge|los|schmelze|lote|lotto|colada"
    r"|coul[eé]e|partia|партия|плавка|批次|批号|ロット"
)
_NUMBER = r"no|nr|num|number|nummer|id|code|name|label|ref|n"
# "Resin lot no." names batches, but "panel thickness" does not.
_BATCH_HEADING = re.compile(rf"(?:.* )?(?:{_BATCH})n?(?: ?(?:{_NUMBER}))?(?: de .*)?")
_ONE_BATCH_HEADING = re.compile(rf"(?:{_BATCH}) ?(?:\w?\d+|[a-z])\b.*")

# Things that are commonly noted of a specimen, and are neither its outcome nor a count.
_DESCRIPTION = re.compile(
    r"\b(?:sex|gender|male|female|age|smok\w+|operator|tech\w*|inspector|tester|lab\w*|machine|rig"
    r"|station|fixture|oven|furnace|line|shift|day|week|month|year|date|site|plant|supplier|vendor"
    r"|cavity|mou?ld|die|position|location|side|face|layers?|pl(?:y|ies)|row|block|zone|bay"
    r"|orientation|direction|grade|material|alloy|type|class|group|arm|treatment|condition"
    r"|rep|replicate|repeat|retest\w*|run(?! ?out)|trial|series|set|order|specimen|sample|id"
    r"|(?:un|pre)?(?:coat|notch|weld|treat|paint|polish|anneal|peen|cur|ag)(?:ed|ing)|surface|wet"
    r"|dry|thick\w*|width|length|diameter|temp\w*|humidity|cycles?|defects?|voids?|holes?)s?"
    rf"(?: ?(?:{_NUMBER}|count|\d+))?$"
)
# Conditions of a test, which are expected to affect its result.
_CONDITION = re.compile(
    r"\b(?:temp\w*|condition|environment|test|material|alloy|grade|treatment|humidity|rate)$"
)
# Things that do not tell where or when the material was made.
_NO_BATCH = re.compile(
    r"\b(?:sex|gender|operator|tech\w*|inspector|tester|tested by|machine|rig|fixture|mode|side"
    r"|orientation|direction|position|rep|replicate|specimen|thick\w*|width|length|diameter"
    r"|remarks?|notes?|comments?|units?|elongation|strain|modulus|hardness)\b"
)
_OUTCOME = re.compile(
    r"\be?sta[td](?!ion)|result|outcome|ergebnis|\b[cz]ens|flag|indicator|delta|qualif|durchl"
    r"|rott[ou]|rotur|fall[oa]|esito|breuk|brott"
)
_COUNT = re.compile(
    r"\b(?:counts?\b|freq|quantit|qty|pcs|pieces|specimens|units\b|weights\b|anz|st[uü]ck|h[aä]uf"
    r"|cantidad|frecuencia|nombre|effectif|aantal|antal|liczba|ilo[sś])|^n\b|^number(?: of|$)"
)
_TRIALS = re.compile(r"(?:(?:n|no|num|number|of|specimens|units|total) )*(?:tested|tried|trials)")
LONGEST_SYMBOL = 2  # letters, as in d or ev


def _words(heading: str) -> str:
    """A heading in lower case, with spaces for its punctuation and where BatchID has a capital."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]+", " ", heading)
    return normalised(parted)


def _without_brackets(heading: str) -> str:
    return re.sub(r"[(\[].*", "", heading)


def names_batches(heading: str) -> bool:
    """Whether a column says which batch each specimen came from.

    >>> [names_batches(text) for text in ("Heat no.", "resin_lot", "BatchID", "panel thickness")]
    [True, True, True, False]
    """
    return _BATCH_HEADING.fullmatch(_words(_without_brackets(heading))) is not None


def may_name_batches(heading: str) -> bool:
    """Whether a heading, such as "delivery" and unlike "operator", could stand over batches."""
    return not (names_condition(heading) or _NO_BATCH.search(_words(heading)))


def names_one_batch(heading: str) -> bool:
    """Whether a heading, such as "Lot B", stands over the values of one batch."""
    return _ONE_BATCH_HEADING.fullmatch(_words(heading)) is not None


def names_outcomes(heading: str) -> bool:
    """Whether a heading is like "status", or is one word like "failed", unlike "failure mode"."""
    if _OUTCOME.search(_words(heading)) or speaks_of_lower_limit(heading):
        return True
    return meaning_of_yes(heading) is not None and len(_words(heading).split()) == 1


def describes_specimens(heading: str) -> bool:
    """Whether a heading, such as "panel" or "sex", names something other than an outcome."""
    if names_outcomes(heading) or meaning_of_yes(heading) is not None:
        return False
    return (
        names_batches(heading)
        or _DESCRIPTION.search(_words(_without_brackets(heading))) is not None
    )


def names_condition(heading: str) -> bool:
    """Whether a column gives a condition of the test, such as its temperature."""
    return _CONDITION.search(_words(_without_brackets(heading))) is not None


def names_counts(heading: str) -> bool:
    """Whether a heading says that each row stands for so many specimens."""
    words = _words(heading)
    if not _COUNT.search(words) or unit_in_heading(heading):
        return False
    return not describes_specimens(re.sub(r"\b(?:specimen|sample)s?\b", "", words))


def names_trials(heading: str) -> bool:
    """Whether a heading says how many specimens were tried, whatever became of them.

    >>> [names_trials(text) for text in ("tested", "No. of trials", "tested by", "trial")]
    [True, True, False, False]
    """
    return _TRIALS.fullmatch(_words(heading)) is not None


def is_obscure(heading: str) -> bool:
    """Whether a heading is a mere symbol, or is in a script whose words are not known here."""
    return (heading.isalpha() and len(heading) <= LONGEST_SYMBOL) or not heading.isascii()
