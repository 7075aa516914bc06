"""The posterior of each replication, which answers for R and for any parameter.

Every answer is found in rounds. The first takes 1,024 weighted points around the mode. Where the
error is too large, the next round moves them to the posterior's mean and covariance as just
estimated, and takes four times as many. If four rounds are not enough, any other coordinates of
density.py get their turn. What is still not accurate then is NaN, as is what does not exist.
"""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from ssrel.core.chances import Chances
from ssrel.core.io.checks import check_choice
from ssrel.core.io.errors import InputError
from ssrel.core.systems import System
from ssrel.core.types import Array, Flags, Indices, Numbers
from ssrel.fitting.bayes.density import BayesProblem, PosteriorDensity, posterior_densities
from ssrel.fitting.bayes.losses import SQUARED, Loss
from ssrel.fitting.bayes.priors import read_prior
from ssrel.fitting.bayes.sampling import Proposal, WeightedPoints
from ssrel.fitting.bayes.summaries import credible_interval, mean
from ssrel.fitting.bayes.tails import Tail, open_tails
from ssrel.fitting.newton import Fit, fit
from ssrel.fitting.terms import Data
from ssrel.formulas.distribution import Distribution
from ssrel.formulas.model import joint_ranges

_POINTS = (1024, 4096, 16384, 65536)  # in each round; Sobol points come in powers of 2
_LEAST_POINTS_FOR_SHORTEST = 4096  # where the shortest interval lies is harder to find than a mean

_BLOCK = 2**16  # points at a time, over all replications
_MOST_POINTS_KEPT = 2**21  # for the next question, which bounds the memory at about 150 MB
_NUMPY_BUFFER = 512  # values; see `_short_buffers`


class _Question(NamedTuple):
    """What is wanted of the posterior: an estimate, or with a `level` an interval."""

    parameter: str | None  # None stands for R
    loss: Loss = SQUARED
    level: float | None = None
    shortest: bool = False

    @property
    def size(self) -> int:
        """How many numbers answer it. What is given for R is given for 1 - R too."""
        return (1 if self.level is None else 2) * (2 if self.parameter is None else 1)

    def answer(self, points: WeightedPoints) -> Array:
        """A row for each of those numbers, with NaN where the error is too large."""
        if self.level is not None:
            return self._limits(points, self.level)
        if self.parameter is None:
            return self.loss.chances(points)
        return self.loss.estimate(points.parameter(self.parameter), points.weights)[None]

    def _limits(self, points: WeightedPoints, level: float) -> Array:
        """Points that are enough for a mean are taken to be enough for the interval."""
        if self.parameter is None:
            values, is_failure = points.smaller_chance
            limits = credible_interval(values, points.weights, level, self.shortest)
            other = 1 - limits[::-1]
            limits = np.where(is_failure, [*other, *limits], [*limits, *other])
            checked_mean = points.mean_of_smaller_chance
        else:
            values = points.parameter(self.parameter)
            limits = credible_interval(values, points.weights, level, self.shortest)
            # The values themselves might have no mean.
            checked_mean = mean(np.clip(values, *limits[..., None]), points.weights)
        return np.where(np.isnan(checked_mean), np.nan, limits)

    def exists(self, tail: Tail, system: System) -> Flags | bool:
        """Whether one tail of a proper posterior lets the answer exist."""
        if self.level is not None:
            return True
        if self.parameter is not None:
            return tail.name != self.parameter or tail.has_estimate(self.loss)
        # R is bounded, and so is every function of it that a loss needs but a negative power.
        is_bounded = self.loss.name != "entropy" or self.loss.constant < 0
        return is_bounded or tail.has_estimate_of_r(self.loss, system)


class _Sampler:
    """The rounds of weighted points in one set of coordinates."""

    def __init__(self, density: PosteriorDensity, system: System) -> None:
        self._density = density
        self._system = system
        self._kept: dict[Hashable, WeightedPoints] = {}
        self._points_kept = 0

    @cached_property
    def mode(self) -> Fit:
        return fit(self._density.likelihood, self._density.start)

    @cached_property
    def has_peak(self) -> Flags:
        return np.ravel(self.mode.converged & ~self._density.strays(self.mode.theta))

    @cached_property
    def _tails(self) -> list[Tail]:
        return open_tails(self._density, self.mode)

    def _passes(self, test: Callable[[Tail], Flags | bool]) -> Flags:
        """Where no tail fails a test. Where there is no peak, there is no tail to fail it."""
        passes = np.ones_like(self.has_peak)
        for tail in self._tails:
            passes &= test(tail)
        return passes | ~self.has_peak

    @cached_property
    def is_proper(self) -> Flags:
        return self._passes(Tail.is_proper)

    def has_answer(self, question: _Question) -> Flags:
        return self.is_proper & self._passes(partial(question.exists, system=self._system))

    def answer(self, question: _Question, wanted: Flags, least_points: int) -> Array:
        """Take more and more points for the replications whose error is still too large."""
        size = self.mode.theta.shape[-1]
        centres = self.mode.theta.reshape(-1, size).copy()
        bases = self.mode.basis.reshape(-1, size, size).copy()
        table = np.full((question.size, wanted.size), np.nan)

        unsettled = np.flatnonzero(wanted & self.has_peak)
        for count in _POINTS:
            block_size = max(1, _BLOCK // count)
            for first in range(0, unsettled.size, block_size):
                rows = unsettled[first : first + block_size]
                points = self._points(rows, Proposal(centres[rows], bases[rows]), count)
                if count >= least_points:
                    table[:, rows] = question.answer(points)
                again = np.isnan(table[0, rows])
                if again.any():
                    centres[rows[again]], bases[rows[again]] = points.better_proposal(again)
            unsettled = unsettled[np.isnan(table[0, unsettled])]
        return table

    def _points(self, rows: Indices, proposal: Proposal, count: int) -> WeightedPoints:
        """A replication's points in a round are the same for every question, so they are kept."""
        key = (count, rows.tobytes())
        if key in self._kept:
            return self._kept[key]
        points = WeightedPoints(self._density.take(rows), self._system, proposal, count)
        if self._points_kept < _MOST_POINTS_KEPT:
            self._kept[key] = points
            self._points_kept += points.weights.size
        return points


class Posterior:
    """The posterior given one data set, or given each of many replications.

    Every result is NaN where it does not exist, or where its error could not be made small.

    Parameters
    ----------
    distributions : sequence of Distribution
        One for each of the system's roles.
    system : System
    data : sequence of sequence of Term
        The terms of each role's sample.
    known : mapping or None
        The value of each known parameter.
    priors : mapping
        The text of the prior of each other parameter. They are independent.
    """

    def __init__(
        self,
        distributions: Sequence[Distribution],
        system: System,
        data: Data,
        known: Mapping[str, Numbers] | None,
        priors: Mapping[str, object],
    ) -> None:
        ranges = joint_ranges(distributions)
        free = [name for name in ranges if name not in (known or {})]
        if not free:
            raise InputError("a Bayes estimate needs a parameter that is not known")
        self._priors = {}
        for name, text in priors.items():
            check_choice("a parameter with a prior", name, free)
            self._priors[name] = read_prior(name, text, ranges[name])
        if missing := [name for name in free if name not in priors]:
            raise InputError(f"a Bayes estimate needs a prior for {', '.join(missing)}")

        densities = posterior_densities(
            BayesProblem(distributions, data, known or {}, self._priors)
        )
        self._samplers = [_Sampler(density, system) for density in densities]
        self._shape = densities[0].likelihood.shape
        self._answers: dict[_Question, Array] = {}

    def chances(self, loss: Loss = SQUARED) -> Chances:
        """The estimate of R under a loss, and 1 minus that estimate."""
        return Chances(*self._answer(_Question(None, loss)))

    def parameter(self, name: str, loss: Loss = SQUARED) -> Array:
        """The estimate of an unknown parameter under a loss."""
        check_choice("the parameter to estimate", name, self._priors)
        if loss.name == "entropy" and self._priors[name].low < 0:
            raise InputError(
                f"entropy loss is for a positive quantity, but {name} may be negative; choose "
                f"another loss, or give {name} a prior on positive values"
            )
        (estimate,) = self._answer(_Question(name, loss))
        return estimate

    def interval(
        self, level: float, parameter: str | None = None, shortest: bool = False
    ) -> tuple[Array, Array]:
        """The credible interval for R or a parameter: with equal tails, or the `shortest`."""
        if parameter is not None:
            check_choice("the parameter to estimate", parameter, self._priors)
        limits = self._answer(_Question(parameter, level=level, shortest=shortest))
        return limits[0], limits[1]

    def failure_interval(self, level: float, shortest: bool = False) -> tuple[Array, Array]:
        """The same for 1 - R, with its own digits."""
        limits = self._answer(_Question(None, level=level, shortest=shortest))
        return limits[2], limits[3]

    @np.errstate(all="ignore")
    def failure_cause(self, parameter: str | None = None, loss: Loss = SQUARED) -> str:
        """The commonest reason why an estimate, of R or of a parameter, is NaN."""
        question = _Question(parameter, loss)
        failed = np.isnan(np.ravel(self._answer(question)[0]))
        samplers = self._samplers
        has_peak = np.any([sampler.has_peak for sampler in samplers], axis=0)
        is_proper = np.all([sampler.is_proper for sampler in samplers], axis=0)
        exists = np.all([sampler.has_answer(question) for sampler in samplers], axis=0)

        causes = {
            "the posterior has no peak. The data may rule out every value that a prior allows, or "
            "be too few for an improper prior such as 1/x; try other priors": ~has_peak,
            "the posterior is improper: its density does not fall away far out, so it has no "
            "finite integral; use proper priors, such as gamma(shape=2, rate=1)": ~is_proper,
            f"{parameter or 'R'} has no estimate under {loss}, since the posterior expectation "
            "that it needs is infinite; choose another loss, or a prior with lighter "
            "tails": is_proper & ~exists,
            "the posterior could not be integrated accurately. It may be very wide or curved, or "
            "the loss may weigh its far tail; try firmer priors, or a loss with a smaller "
            "constant": has_peak & exists,
        }
        return max(causes, key=lambda cause: np.count_nonzero(causes[cause] & failed))

    @np.errstate(all="ignore")
    def _answer(self, question: _Question) -> Array:
        if question not in self._answers:
            with _short_buffers():
                table = self._new_answer(question)
            self._answers[question] = table.reshape(question.size, *self._shape)
        return self._answers[question]

    def _new_answer(self, question: _Question) -> Array:
        least_points = _LEAST_POINTS_FOR_SHORTEST if question.shortest else 0
        if not self._shape:  # one data set can afford the most
            least_points = _POINTS[-1]

        wanted = np.ones(self._shape, bool).ravel()
        table = np.full((question.size, wanted.size), np.nan)
        for sampler in self._samplers:
            if wanted.any():
                wanted &= sampler.has_answer(question)
                table[:, wanted] = sampler.answer(question, wanted, least_points)[:, wanted]
                wanted &= np.isnan(table[0])
        return table


@contextmanager
def _short_buffers() -> Iterator[None]:
    """NumPy copies a broadcast array into a buffer if its rows are shorter than that.

    The copy takes longer than the arithmetic, and a short buffer avoids it.
    """
    usual = np.setbufsize(_NUMPY_BUFFER)
    try:
        yield
    finally:
        np.setbufsize(usual)
