"""R and its confidence limits under fitted families, by the best method that the data allow."""

from collections.abc import Sequence
from functools import cached_property
from typing import Self

import numpy as np

from ssrel.core.systems import Between, Chances, Like
from ssrel.core.types import Array
from ssrel.estimation.intervals import exact
from ssrel.estimation.intervals.profile_likelihood import Profile
from ssrel.estimation.known_stress import Question
from ssrel.estimation.models.fitted_model import FittedModel
from ssrel.estimation.models.sample_families import Families
from ssrel.fitting.censored_sample import CensoredSample


def stopped_early(sample: CensoredSample, above: bool) -> bool:
    """Whether most of a sample is censored on this side, out to a limit beyond every value."""
    flags, end = (sample.censored, -1) if above else (sample.left_censored, 0)
    beyond = flags[end] and sample.values[end] not in sample.values[sample.exact]
    return bool(beyond) and 2 * sample.count(flags) > sample.n


class Fitted:
    """The answer from a fit.

    When a test stops at a set limit with most specimens unbroken, the number of failures is a
    small count, and a smooth approximation is too bold. Such a test stops between one failure and
    the next, so a confidence limit also allows for half a failure more, at the limit. This is the
    continuity correction that gives exponential strengths a chi-square with 2r + 1 degrees of
    freedom for r failures.
    """

    def __init__(self, candidate: FittedModel, question: Question) -> None:
        self.candidate, self.question = candidate, question
        self._rule = exact.limits(candidate, question) or Profile(candidate, question)

    @cached_property
    def chances(self) -> Chances:
        """The estimate of R and of 1 - R."""
        return self.candidate.estimate(self.question)

    @property
    def method(self) -> str:
        """The name of the method."""
        return self._rule.method

    def under(self, load: float) -> Self:
        """The answer from the same fit, for a fixed load."""
        return type(self)(self.candidate, self.question.under(load))

    def _with_next_events(self, side: int) -> list[CensoredSample]:
        """The samples with each next event that moves R to this side."""
        system, samples = self.question.system, []
        roles = self.question.measured(system.roles)
        for role, sample in zip(roles, self.candidate.samples, strict=True):
            for above in (True, False):
                lowers = above == (role != "stress")
                either = isinstance(system, Between) and role == "strength"
                if (either or lowers == (side < 0)) and stopped_early(sample, above):
                    sample = sample.with_next_event(above, share=0.5)
            samples.append(sample)
        return samples

    def __call__(self, scores: Array) -> Chances:
        """The limits that lie `scores` normal deviates above the estimate."""
        found = np.array(self._rule(scores))
        for side in (-1, 1):
            samples, (places,) = self._with_next_events(side), np.nonzero(side * scores > 0)
            if places.size and samples != list(self.candidate.samples):
                candidate = FittedModel(self.candidate.families, samples)
                other = np.array(
                    Profile(candidate, self.question, ends_at_failure=True)(scores[places])
                )
                wider = side * (other[0] * found[1, places] - other[1] * found[0, places]) > 0
                found[:, places[wider]] = other[:, wider]
        return found[0], found[1]


class Unbroken(Fitted):
    """The answer when no strength failed. R is bounded as if the next specimen had, at its limit.

    Against a fixed load, that is the R at which so many would all hold with the chance allowed.
    """

    chances = 1.0, 0.0

    def __init__(self, candidate: FittedModel, question: Question) -> None:
        self.candidate, self.question = candidate, question
        ended = all(each.complete for each in candidate.samples[1:])
        self._rule = exact.limits(candidate, question, ended) or Profile(candidate, question, ended)

    def __call__(self, scores: Array) -> Chances:
        """The limits that lie `scores` normal deviates above the estimate."""
        found = np.outer(self.chances, np.ones(scores.size))
        if (lower := scores <= 0).any():
            found[:, lower] = self._rule(scores[lower])
        return found[0], found[1]


def fitted(families: Families, samples: Sequence[CensoredSample], question: Question) -> Fitted:
    """The answer under these families."""
    first, rest = samples[0], samples[1:]
    level_only = len(families.free(0)) == 1 and not families.shared
    if first.censored.all() and level_only and isinstance(question.system, Like):
        return Unbroken(FittedModel(families, [first.with_next_event(above=True), *rest]), question)
    return Fitted(FittedModel(families, samples), question)
