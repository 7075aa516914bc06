"""The words that label a statistic, in English, German, French and Spanish."""

import re

MOST_STATISTICS = 14  # rows in one summary; a judgement that leaves room for a machine's full list

_MEAN = r"mean|average|avg|x\u0304|mittelwert|moyenne|m[eé]dia|promedio"
_SD = r"s\.?d|st(?:d|andard)?[. _]*dev(?:iation)?|std|standardabweichung|[eé]cart.type"
_OTHERS = (
    r"median|totals?|sum|min(?:imum)?|max(?:imum)?|range|variance|cov|cv|summe|gesamt|somme|suma"
    r"|st(?:d|andard)[. _]*err(?:or)?|skew(?:ness)?|kurtosis|[ab].(?:basis|value)|[μµσ]"
)


def _label(words: str) -> re.Pattern[str]:
    """The pattern of a label around one of these words, as in "Sample mean value (MPa)"."""
    before = r"(?:(?:grand|sub|sample|overall|arithmetic)[ -]?)?"
    after = r"(?: values?| of .*)?[ .:=]*(?:[(\[].*)?"
    return re.compile(f"{before}(?:{words}){after}", re.IGNORECASE)


# Whether a text names a statistic beyond doubt. A capital N is left out, as it is also a unit.
names_statistic = _label(rf"{_MEAN}|{_SD}|{_OTHERS}|count|(?-i:n)").fullmatch

# Names of statistics that may also be a grade or a kind of failure.
is_everyday_word = re.compile(
    r"average|total|range|m[eé]dia|count|m..imum", re.IGNORECASE
).fullmatch
# A name of so few letters, such as Max, SD or μ, may be a specimen's or an operator's.
LONGEST_INITIALS = 3

# A percentile or a limit such as x-3s, which names a statistic only below another.
names_limit = re.compile(r"[\d.,]+ ?%|\D*[-+±] ?\d ?(?:sd?|σ|sigma)", re.IGNORECASE).fullmatch
# Words that label a specimen among numbered ones.
names_extra_specimen = re.compile(
    r"\W*(?:re.?(?:test|run|do|peat)|spare|extra|ref|dup|replac|control|check)", re.IGNORECASE
).match

# These also take single letters, which name a statistic only beside the other two.
MEAN_LABEL = _label(rf"{_MEAN}|x|x.?bar|mu|[μµ]")
SD_LABEL = _label(rf"{_SD}|s|sigma|(?-i:σ)")
COUNT_LABEL = _label("n|count|size|number|specimens|anzahl")
