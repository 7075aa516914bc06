"""The ways in which a table may rightly describe the sampling of a design.

It may give the number of failures, the time at which a test ends, the scheme's name, or the
removals of a progressive scheme. An entry may be for all the samples, or for those of one role.
"""

import re
from collections import defaultdict
from collections.abc import Iterator

from ssrel.audit.own_table.labels.meaning import words
from ssrel.audit.own_table.labels.usual_words import SCHEMES
from ssrel.core.engine.protocol import Design
from ssrel.fitting.studies.design import ParameterDesign
from ssrel.fitting.studies.sampling_schemes import CompleteSample
from ssrel.fitting.studies.scheme_base import SamplingScheme

# An entry of a design column, in a form that can be compared. It is words, or else numbers, of
# which a role with unlike components has several.
DesignEntry = str | tuple[float, ...]
# For each design column, the entries that a table could rightly have in it.
Facts = dict[str, set[DesignEntry]]

_RAISED_DIGITS = re.compile("[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_RUN = re.compile(r"(\d{1,4})(?:\s*[*^×x_]+\s*[({]?(\d{1,4})[)}]?)?")


def removal_readings(text: str) -> Iterator[DesignEntry]:
    """The removals that an entry such as "(5, 0*3)" or "(5, 0³)" lists, if it is such a list.

    Some papers write 0*3 for three zeros, and others 3*0. Only one of the two will fit a design.
    """
    text = _RAISED_DIGITS.sub(lambda digits: f"^{words(digits[0])}", text).replace("∗", "*")
    if _RUN.sub("", text).strip("()[]{},; "):
        return
    runs = [(int(first), second) for first, second in _RUN.findall(text)]
    value_first: list[float] = []
    count_first: list[float] = []
    for first, second in runs:
        value_first += [first] * int(second or 1)
        count_first += [int(second)] * first if second else [first]
    yield tuple(value_first)
    yield tuple(count_first)


def is_scheme(entry: DesignEntry) -> bool:
    """Whether an entry says what the scheme is. A number such as 2 or II only names it."""
    if isinstance(entry, tuple):
        return len(entry) > 1
    return any(entry in names for names in SCHEMES.values())


def _schemes(design: Design) -> tuple[SamplingScheme, ...]:
    if isinstance(design, ParameterDesign):
        return design.schemes
    return (CompleteSample(),) * len(design.sizes)


def is_complete(design: Design) -> bool:
    """Whether every value of every sample is seen."""
    return all(isinstance(scheme, CompleteSample) for scheme in _schemes(design))


def _facts_of_sample(scheme: SamplingScheme, n: int) -> Facts:
    facts: Facts = {"scheme": {words(str(scheme)), words(scheme.name)}}
    facts["scheme"].update(SCHEMES.get(scheme.name, ()))
    if removals := getattr(scheme, "removals", None):
        facts["scheme"].add(removals)
    if failures := scheme.planned_failures(n):
        facts["failures"] = {(failures,)}
        if scheme.name in ("complete", "failures"):  # as a progressive scheme would print them
            facts["scheme"].add((0,) * (failures - 1) + (n - failures,))
    if (time := getattr(scheme, "time", None)) is not None:
        facts["time"] = {(time,)}
    return facts


def _shared_facts(samples: list[Facts]) -> Facts:
    """What is true of all these samples. A setting may also be listed for each, as in (10, 15)."""
    shared: Facts = {}
    for name in ("scheme", "failures", "time"):
        entries = [facts.get(name, set()) for facts in samples]
        shared[name] = set.intersection(*entries)
        if name != "scheme":
            listed = [entry[0] for of_sample in entries for entry in of_sample]
            shared[name].add(tuple(map(float, listed)))
    return shared


def sampling_facts(design: Design) -> Facts:
    """The entries for `scheme`, `failures` and `time`, and for such as `stress_failures`."""
    by_role: dict[str, list[Facts]] = defaultdict(list)
    described = []  # an entry with no role speaks of the censored samples, if there are any
    for role, scheme, n in zip(design.system.roles, _schemes(design), design.sizes, strict=True):
        of_sample = _facts_of_sample(scheme, n)
        by_role[role].append(of_sample)
        if is_complete(design) or not isinstance(scheme, CompleteSample):
            described.append(of_sample)

    facts = _shared_facts(described)
    for role, samples in by_role.items():
        facts |= {f"{role}_{name}": entries for name, entries in _shared_facts(samples).items()}
    return facts
