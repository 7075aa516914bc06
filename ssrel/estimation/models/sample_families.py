"""A family for each sample, and which of their parameters the samples share."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, Self

from ssrel.core.io.checks import check_choice, check_in_range
from ssrel.core.io.errors import InputError, input_error
from ssrel.formulas.distribution import Distribution, Ranges, distribution, named_parts
from ssrel.formulas.named_families import NAMED_FAMILIES

FAMILIES = ("empirical", *NAMED_FAMILIES)
ESTIMATORS = ("mle", "umvue")

_renamed = lru_cache(maxsize=256)(lambda each, names: each.renamed(dict(names)))


@dataclass(frozen=True, eq=False)
class Families:
    """`own` holds, for each sample, the parameters that it can never share. The rest are its
    baseline. Samples share those by name, unless they are `separate`.
    """

    texts: Sequence[str]
    written: Sequence[Distribution]
    own: Sequence[Sequence[str]]
    known: Mapping[str, float]
    separate: bool

    @classmethod
    def read(cls, given: Sequence[Any], known: Mapping[str, Any], separate: bool) -> Self:
        """From a name, a formula or a `Distribution` for each sample."""
        written = [distribution(each, what="family") for each in given]
        texts = [_text(*pair) for pair in zip(given, written, strict=True)]
        if any(each.fixed is not None for each in written):
            raise input_error("the family of a sample", "a name or a formula in x", texts)
        own = [_own(i, texts, written) for i in range(len(texts))]
        spans = {
            name: span
            for each, text in zip(written, texts, strict=True)
            for name, span in each.ranges.items()
            if text not in NAMED_FAMILIES or name != NAMED_FAMILIES[text].own
        }
        found = cls(texts, written, own, {}, separate)
        return replace(found, known=known_values(known, spans, found.name))

    @property
    def name(self) -> str:
        """The family, or the family of each sample."""
        return self.texts[0] if len(set(self.texts)) == 1 else ", ".join(self.texts)

    def _name(self, i: int, parameter: str) -> str:
        text, family = self.texts[i], self.written[i].name
        own = parameter in self.own[i]
        if parameter in self.known and not (own and text in NAMED_FAMILIES):
            return parameter
        if own or self.separate:
            return f"{parameter}#{i}"
        # The sigma of a normal and of a lognormal have only their name in common.
        left_out = (
            family and parameter in NAMED_FAMILIES[family].parameters - _arguments(text).keys()
        )
        return f"{parameter}#{family}" if left_out else parameter

    @cached_property
    def names(self) -> list[dict[str, str]]:
        """For each sample, the name that each of its parameters has in the likelihood."""
        return [
            {p: self._name(i, p) for p in each.parameters} for i, each in enumerate(self.written)
        ]

    @cached_property
    def distributions(self) -> list[Distribution]:
        """Each sample's distribution, under those names."""
        return [
            _renamed(d, tuple(n.items())) for d, n in zip(self.written, self.names, strict=True)
        ]

    def free(self, i: int) -> list[str]:
        """The parameters of a sample that are fitted."""
        return [parameter for parameter, name in self.names[i].items() if name not in self.known]

    @cached_property
    def baseline(self) -> list[str]:
        """The fitted parameters that are no sample's own."""
        found = (p for i, own in enumerate(self.own) for p in self.free(i) if p not in own)
        return list(dict.fromkeys(found))

    @cached_property
    def shared(self) -> list[str]:
        """The fitted parameters that have one value for two samples or more."""
        used = [name for names in self.names for name in names.values() if name not in self.known]
        return list(dict.fromkeys(name.partition("#")[0] for name in used if used.count(name) > 1))

    def widened(self) -> Self | None:
        """These families without what they assume: a common baseline, or a wholly known one."""
        if self.shared:
            return replace(self, separate=True)
        return replace(self, known={}, separate=True) if self.known and not self.baseline else None


def _arguments(text: str) -> dict[str, str]:
    return (named_parts(text) or ("", {}))[1]


def _text(given: Any, read: Distribution) -> str:
    if not isinstance(given, str):  # from a Model, where a renamed formula keeps its text
        return read.text
    return read.name if read.name and not _arguments(given) else given.strip()


def _own(i: int, texts: Sequence[str], written: Sequence[Distribution]) -> Sequence[str]:
    """One text for all samples leaves each its own parameters; different texts share symbols."""
    read, alike = written[i], len(set(texts)) == 1
    if read.name:
        own = read.arguments[NAMED_FAMILIES[read.name].own]
        if alike or NAMED_FAMILIES[read.name].own not in _arguments(texts[i]):
            return (own,)
    elif alike:
        return read.parameters
    else:
        own = read.power.parameter if read.power else ""
    return (own,) if sum(own in each.parameters for each in written) == 1 else ()


def known_values(known: Mapping[str, Any], ranges: Ranges, owner: str) -> dict[str, float]:
    """The values, if each is one number in the range of a parameter that `owner` may have known."""
    if known and not ranges:
        raise InputError(f"{owner} has no baseline parameter, so none can be known")
    values = {
        name: check_in_range(
            name, value, *ranges[check_choice(f"a known parameter of {owner}", name, ranges)]
        )
        for name, value in known.items()
    }
    if not all(isinstance(value, float) for value in values.values()):
        raise input_error("known", "a number for each parameter, as in {'shape': 5}", known)
    return values


def families_for(
    family: Any, count: int, known: Mapping[str, Any] | None, separate: bool, estimator: str
) -> Families | None:
    """The families of `count` samples, or None if the answer needs none or is to choose them."""
    unbiased = check_choice("estimator", estimator, ESTIMATORS) == "umvue"
    given = list(family) if isinstance(family, list | tuple) else [family]
    if len(given) not in (1, count):
        raise InputError(
            f"give one family, or one for each of the {count} samples; got {len(given)}"
        )
    words = [each.strip().lower() if isinstance(each, str) else each for each in given]
    if family is None or all(word == "empirical" for word in words):
        asked = {"known": known, "the UMVUE": unbiased, "separate": separate and family}
        for name in filter(asked.get, asked):
            raise InputError(f"{name} needs a fitted family, such as weibull")
        return None
    if "empirical" in words:
        raise InputError("the family empirical is for all samples or for none")
    for word in words:
        if isinstance(word, str) and re.fullmatch("[a-z_-]+", word) and "x" not in word.split("-"):
            check_choice("family, unless it is a formula in x,", word, FAMILIES)
    families = Families.read(given * (count // len(given)), known or {}, separate)
    if not any(map(families.free, range(count))):
        raise InputError(f"the family {families.name} leaves no parameter to fit")
    if count > 1 and len(set(families.distributions)) == 1:
        raise InputError(f"the family {families.name} leaves the samples no parameter to differ in")
    return families
