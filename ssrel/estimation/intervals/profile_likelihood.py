"""Confidence limits from the profile likelihood, with Barndorff-Nielsen's modified root r*.

The plain signed root r is biased in small samples, mostly because a fitted spread is too small,
and its lower bound is then too high. r* = r + ln(q / r) / r removes that bias. Here q comes from
the tangent exponential model, which needs nothing but the likelihood and the quantile function.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, cached_property, partial
from typing import Any

import numpy as np

from ssrel.core.io.errors import ConvergenceError
from ssrel.core.systems import Chances
from ssrel.core.types import Array
from ssrel.estimation.known_stress import Question
from ssrel.estimation.models.fitted_model import FittedModel, Plateau
from ssrel.fitting.likelihood import Likelihood
from ssrel.fitting.profile_search import extreme_on_plateau, extremes

_STEP = 0.01  # of a standard error, for differences
_LEAST_ROOT = 0.02  # the correction is 0 / 0 at r = 0
_TRIALS = 1000
_NEGLIGIBLE = 1e-280  # a smaller chance has too few digits to steer a search


_pairs = cache(partial(np.triu_indices, k=1))


@cache
def _stencil(size: int) -> Array:
    axes, (first, second) = np.eye(size), _pairs(size)
    moves = _STEP * np.concatenate([axes, axes[first] + axes[second]])
    return np.concatenate([np.zeros((1, size)), moves, -moves])


def _curvatures(function: Callable[[Array], Array], size: int) -> tuple[Array, ...]:
    """The value, gradient and Hessian at 0 of a function that takes its points as rows."""
    values = function(_stencil(size))
    changes = values[..., 1:] - values[..., :1]
    ahead, behind = changes[..., : changes.shape[-1] // 2], changes[..., changes.shape[-1] // 2 :]
    bends, (first, second) = (ahead + behind) / _STEP**2, _pairs(size)
    hessian = bends[..., :size, None] * np.eye(size)
    mixed = (bends[..., size:] - bends[..., first] - bends[..., second]) / 2
    hessian[..., first, second] = hessian[..., second, first] = mixed
    return values[..., 0], (ahead - behind)[..., :size] / (2 * _STEP), hessian


def _away_from_zero(roots: Array) -> Array:
    return np.copysign(np.maximum(abs(roots), _LEAST_ROOT), roots)


class Profile:
    """The limits for one fit. Gradients are taken along its basis, in standard errors."""

    def __init__(
        self, candidate: FittedModel, question: Question, ends_at_failure: bool = False
    ) -> None:
        self.candidate, self.question, self.fit = candidate, question, candidate.fit
        self.size, self._level = self.fit.theta.size, isinstance(self.fit, Plateau)
        # The correction takes a test to end at a failure. At a set limit it overshoots.
        self._only_widens = not (ends_at_failure or all(s.exact.all() for s in candidate.samples))
        self.method = "modified profile likelihood"  # until a limit has had to do without r*

    def _log_odds(self, theta: Array, moves: Any = None) -> Array:
        points = theta if moves is None else theta[..., None, :] + moves @ self.fit.basis.T
        works, fails = self.candidate.chances(self.question, points, rough=True)
        odds = np.log(works) - np.log(fails)
        return np.where(np.minimum(works, fails) < _NEGLIGIBLE, odds * np.inf, odds)

    @cached_property
    def _nudged(self) -> Likelihood:
        """Of the data at the same quantiles as now, with each parameter moved both ways."""
        moves = _STEP * np.concatenate([self.fit.basis.T, -self.fit.basis.T])
        laws = self.candidate.laws(), self.candidate.laws(self.fit.theta + moves)
        data = []
        for terms, law, moved in zip(self.candidate.data, *laws, strict=True):

            def nudged(x: Any, law: Any = law, moved: Any = moved) -> Any:
                if x is None:
                    return None
                return np.where(np.isfinite(log_t := law.log_t(x)), moved.quantile(log_t), x)

            data.append([replace(t, x=nudged(t.x), other=nudged(t.other)) for t in terms])
        return self.fit.likelihood.on(data)

    def _canonical(self, theta: Array) -> tuple[Array, Array]:
        """The tangent model's canonical parameter and its Jacobian, but for a common factor."""
        if len(theta) > 1 and self._nudged.width * len(theta) * self.size > 2**17:  # bounds memory
            parts = zip(*(self._canonical(row[None]) for row in theta), strict=True)
            return tuple(map(np.concatenate, parts))  # type: ignore[return-value]
        value, gradient, _ = self._nudged.derivatives(theta[:, None])
        ahead, behind = slice(self.size), slice(self.size, None)
        jacobian = (gradient[:, ahead] - gradient[:, behind]) @ self.fit.basis
        return value[:, ahead] - value[:, behind], jacobian

    def _corrections(self, theta: Array, roots: Array, rise: Array, bend: Array) -> Array:
        """r* - r at extremes, where R's gradient is `rise` and the Lagrangian's Hessian `bend`."""
        canonical, jacobians = self._canonical(np.vstack([self.fit.theta, theta]))
        level = np.linalg.qr(np.nan_to_num(rise)[..., None], "complete")[0][..., 1:]
        sides = np.dstack([canonical[0] - canonical[1:], jacobians[1:] @ level])
        log_q = np.linalg.slogdet(sides)[1] - np.linalg.slogdet(jacobians[0])[1]
        information = np.linalg.eigvalsh(np.nan_to_num(-level.mT @ bend @ level))
        return (log_q - np.log(information).sum(axis=-1) / 2 - np.log(abs(roots))) / roots

    def _starts(self, roots: Array) -> Array:
        """Where a straight line for R and a parabola for the likelihood would put the extremes."""
        axes = _STEP * np.concatenate([np.eye(self.size), -np.eye(self.size)])
        rise = np.subtract(*self._log_odds(self.fit.theta, axes).reshape(2, -1))
        if np.isfinite(rise).all() and rise.any() and not self._level:
            return self.fit.theta + np.outer(roots, self.fit.basis @ rise / np.linalg.norm(rise))
        # R or the likelihood is flat here, so look all around inside each contour.
        rng = np.random.default_rng(0)
        ways = rng.standard_normal((_TRIALS, self.size))
        ways *= np.linspace(0, 2, _TRIALS)[:, None] / np.linalg.norm(ways, axis=1, keepdims=True)
        points = self.fit.theta + abs(roots).max() * ways @ self.fit.basis.T
        drops = self.fit.log_likelihood - self.fit.likelihood(points)
        points, drops = (each[drops <= max(roots**2) / 2] for each in (points, drops))
        gains = np.nan_to_num(np.outer(np.sign(roots), self._log_odds(points)), nan=-np.inf)
        return points[np.where(drops <= roots[:, None] ** 2 / 2, gains, -np.inf).argmax(axis=1)]

    def _search(self, scores: Array, modified: Any) -> Array:
        """The points at which r, or where `modified` r*, equals each score."""
        roots = _away_from_zero(scores)
        starts = self._starts(roots)
        if self._level:
            pairs = zip(starts, roots, strict=True)
            return np.array([extreme_on_plateau(self.fit, *pair, self._log_odds) for pair in pairs])

        def local(rows: Any, theta: Array, drop: Array, gradient: Array, hessian: Array) -> Any:
            odds, rise, bend = _curvatures(partial(self._log_odds, theta), self.size)
            pull = (gradient * rise).sum(axis=-1) / (rise * rise).sum(axis=-1)
            bend = hessian - pull[:, None, None] * bend
            if modified[rows].any():
                here = np.copysign(np.sqrt(2 * drop), roots[rows])
                wanted = _away_from_zero(scores[rows] - self._corrections(theta, here, rise, bend))
                # Far from the contour, the correction means nothing yet.
                near = modified[rows] & (abs(here - roots[rows]) < 0.5)
                usable = near & np.isfinite(wanted)
                roots[rows[usable]], corrected[rows] = wanted[usable], usable
            # R has reached 0 or 1 if it lies on the side that is sought, or never left the other.
            ended = np.isinf(odds) & ((odds * roots[rows] > 0) | ~left[rows])
            left[rows] |= np.isfinite(odds)
            corrected[rows] |= ended
            rise[~rise.any(axis=1)] = np.nan  # lost in rounding, far out along a ridge
            return np.where(ended[:, None], 0, rise), bend, roots[rows]

        corrected, left = np.zeros((2, scores.size), bool)
        found = extremes(self.fit, starts, local)
        return np.where((modified & ~corrected)[:, None], np.nan, found)

    def __call__(self, scores: Array) -> Chances:
        """The limits that lie `scores` normal deviates above the estimate."""
        count, both = scores.size, self._only_widens
        kinds = [False] if self._level else [True, False][: 1 + both]  # whether r is modified
        theta = self._search(np.tile(scores, len(kinds)), np.repeat(kinds, count))
        theta, plain = theta[:count], theta[-count:]
        if (lost := np.isnan(theta[:, 0])).any() or self._level:
            self.method = "profile likelihood"
            theta[lost] = plain[lost] if both else self._search(scores[lost], ~lost[lost])
        if both:
            wider = scores * (self._log_odds(plain) - self._log_odds(theta)) > 0
            theta[wider] = plain[wider]
        found = self.candidate.chances(self.question, theta)
        if np.isnan(found).any():
            raise ConvergenceError(
                f"the search for a confidence limit under the {self.candidate.families.name} fit "
                "did not converge; give a baseline parameter as known, or choose another family"
            )
        return found
