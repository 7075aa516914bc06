"""A family for each sample, and which of their parameters the samples share.

Each sample has some parameters of its own, such as the scale of a Weibull. The rest are its
baseline, such as the shape, and by default the samples have those in common. The likelihood takes
two parameters to be the same if they have the same name. So a parameter that is not to be shared is
renamed there: "scale#0" is the scale of the first sample.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Self

from ssrel.core.io.checks import check_in_range
from ssrel.core.io.errors import InputError, input_error
from ssrel.formulas.distribution import Distribution, Ranges
from ssrel.formulas.named_families import NAMED_FAMILIES
from ssrel.formulas.parsing.names import by_parameter_name
from ssrel.formulas.parsing.spelling import check_family_name, check_spelling
from ssrel.formulas.reading import read_distribution, read_family_call

FAMILIES = ("empirical", *NAMED_FAMILIES)


@dataclass(frozen=True, eq=False)
class SampleFamilies:
    """The families of some samples. The first three fields have an entry for each sample."""

    texts: Sequence[str]  # for messages
    written: Sequence[Distribution]  # with the parameters named as the user wrote them
    own: Sequence[Sequence[str]]  # the parameters that the sample never shares
    known: Mapping[str, float]
    separate: bool  # whether each sample has a baseline to itself

    @classmethod
    def read(cls, families: Sequence[object], known: Mapping[str, object], separate: bool) -> Self:
        """From a name, a formula or a `Distribution` for each sample."""
        written = [read_distribution(family, label="family") for family in families]
        texts = list(map(_display_text, families, written))
        if any(family.is_fixed_load for family in written):
            raise input_error("the family of a sample", "a name or a formula in x", texts)
        own = [_own_parameters(sample, texts, written) for sample in range(len(texts))]
        nothing_known = cls(texts, written, own, {}, separate)
        values = known_values(known, _knowable_ranges(texts, written), nothing_known.name)
        return replace(nothing_known, known=values)

    @property
    def name(self) -> str:
        """The family, or the family of each sample."""
        return self.texts[0] if len(set(self.texts)) == 1 else ", ".join(self.texts)

    @cached_property
    def names(self) -> list[dict[str, str]]:
        """For each sample, the name that each of its parameters has in the likelihood."""
        return [
            {name: self._name_in_likelihood(sample, name) for name in family.parameters}
            for sample, family in enumerate(self.written)
        ]

    def _name_in_likelihood(self, sample: int, parameter: str) -> str:
        text = self.texts[sample]
        is_own = parameter in self.own[sample]
        can_be_known = not (is_own and text in NAMED_FAMILIES)
        if parameter in self.known and can_be_known:
            return parameter
        if is_own or self.separate:
            return f"{parameter}#{sample}"
        # The sigma of a normal and that of a lognormal have only their name in common. So a name
        # that the user did not write is shared only within its family.
        written = self.written[sample]
        if parameter in written.arguments.keys() - _arguments(text).keys():
            return f"{parameter}#{written.name}"
        return parameter

    @cached_property
    def distributions(self) -> list[Distribution]:
        """Each sample's distribution, under the names that the likelihood uses."""
        return [
            _renamed(family, tuple(names.items()))
            for family, names in zip(self.written, self.names, strict=True)
        ]

    def free(self, sample: int) -> list[str]:
        """The parameters of a sample that are fitted."""
        names = self.names[sample]
        return [parameter for parameter in names if names[parameter] not in self.known]

    def fits_spread_to(self, sample: int, alone: bool = False) -> bool:
        """Whether a sample has more than its level fitted: if `alone`, with no other's help."""
        return len(set(self.free(sample)) - set(self.shared if alone else ())) > 1

    @cached_property
    def baseline(self) -> list[str]:
        """The fitted parameters that are no sample's own."""
        baseline = []
        for sample, own in enumerate(self.own):
            for parameter in self.free(sample):
                if parameter not in own and parameter not in baseline:
                    baseline.append(parameter)
        return baseline

    @cached_property
    def shared(self) -> list[str]:
        """The fitted parameters that have one value for two samples or more."""
        uses = [name for names in self.names for name in names.values()]
        shared = []
        for name in uses:
            parameter = name.partition("#")[0]
            if uses.count(name) > 1 and name not in self.known and parameter not in shared:
                shared.append(parameter)
        return shared

    def widened(self) -> Self | None:
        """These families without a common or a wholly known baseline, if they assume one."""
        if self.shared:
            return replace(self, separate=True)
        if self.known and not self.baseline:
            return replace(self, known={}, separate=True)
        return None


@lru_cache(maxsize=256)  # Renaming builds the graphs anew, which takes longer than a small fit.
def _renamed(family: Distribution, names: tuple[tuple[str, str], ...]) -> Distribution:
    return family.renamed(dict(names))


def _arguments(text: str) -> dict[str, str]:
    """The arguments of a named family, as in "weibull(shape=c)". A formula has none."""
    call = read_family_call(text)
    return {} if call is None else call.arguments


def _display_text(family: object, written: Distribution) -> str:
    if not isinstance(family, str):  # It is from a Model, where a renamed formula keeps its text.
        return written.text
    if written.name and not _arguments(family):
        return written.name
    return family.strip()


def _own_parameters(
    sample: int, texts: Sequence[str], written: Sequence[Distribution]
) -> Sequence[str]:
    """The parameters that a sample never shares.

    One formula for all samples leaves each all of its parameters, and a named family leaves each
    its first. But different texts share whatever symbols the user has written in more than one.
    """
    family = written[sample]
    one_text_for_all = len(set(texts)) == 1
    if family.family:
        first = family.family.own
        candidate = family.arguments[first]
        if one_text_for_all or first not in _arguments(texts[sample]):
            return (candidate,)
    elif one_text_for_all:
        return family.parameters
    elif family.power:
        candidate = family.power.parameter
    else:
        return ()
    users = [other for other in written if candidate in other.parameters]
    return (candidate,) if len(users) == 1 else ()


def _knowable_ranges(texts: Sequence[str], written: Sequence[Distribution]) -> Ranges:
    """The range of each parameter, but for the first of a family that is given by name alone."""
    ranges = {}
    for text, family in zip(texts, written, strict=True):
        for parameter, parameter_range in family.ranges.items():
            if text not in NAMED_FAMILIES or parameter != NAMED_FAMILIES[text].own:
                ranges[parameter] = parameter_range
    return ranges


def known_values(known: Mapping[str, object], ranges: Ranges, owner: str) -> dict[str, float]:
    """The values, if each is one number in the range of a parameter that `owner` may have known."""
    if known and not ranges:
        raise InputError(f"{owner} has no baseline parameter, so none can be known")
    values = {}
    for name, value in by_parameter_name(known, ranges).items():
        low, high = ranges[check_spelling(f"a known parameter of {owner}", name, ranges)]
        number = check_in_range(name, value, low, high)
        if not isinstance(number, float):
            raise input_error("known", "a number for each parameter, as in {'shape': 5}", known)
        values[name] = number
    return values


def families_for(
    family: object,
    sample_count: int,
    known: Mapping[str, object] | None,
    separate: bool,
) -> SampleFamilies | None:
    """The families that the user asks for, or None if they are "empirical" or left open."""
    choices = list(family) if isinstance(family, list | tuple) else [family]
    if len(choices) not in (1, sample_count):
        raise InputError(
            f"give one family, or one for each of the {sample_count} samples; got {len(choices)}"
        )
    words = [choice.strip().lower() for choice in choices if isinstance(choice, str)]
    if family is None or words.count("empirical") == len(choices):
        # With no family given, `separate` applies to the families that are ranked.
        _refuse_options_of_a_fit(known, separate and family is not None)
        return None
    if "empirical" in words:
        raise InputError("the family empirical is for all samples or for none")
    for word in words:
        if _looks_like_a_name(word):
            check_family_name("family, unless it is a formula in x,", word, FAMILIES)

    if len(choices) == 1:
        choices *= sample_count
    families = SampleFamilies.read(choices, known or {}, separate)
    if not any(families.free(sample) for sample in range(sample_count)):
        raise InputError(f"the family {families.name} leaves no parameter to fit")
    if sample_count > 1 and len(set(families.distributions)) == 1:
        raise InputError(f"the family {families.name} leaves the samples no parameter to differ in")
    return families


def _refuse_options_of_a_fit(known: Mapping[str, object] | None, separate: bool) -> None:
    needs_a_family = "needs a fitted family, such as weibull"
    if known:
        raise InputError(f"known {needs_a_family}")
    if separate:
        raise InputError(f"separate {needs_a_family}")


def _looks_like_a_name(word: str) -> bool:
    """Whether it has only letters and dashes, and is no formula such as "x-a"."""
    return re.fullmatch("[a-z_-]+", word) is not None and "x" not in word.split("-")
