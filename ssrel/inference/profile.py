"""Confidence limits from the profile likelihood, with Barndorff-Nielsen's modified root r*.

The plain signed root r is biased in small samples, mostly because a fitted spread is too small,
and its lower bound is then too high. r* = r + ln(q / r) / r removes that bias. Here q comes from
the tangent exponential model, which needs nothing but the likelihood and the quantile function.
"""

from functools import cached_property, lru_cache, partial
from typing import Any

import numpy as np
from scipy import linalg, optimize

from ssrel.inference.chances import Chances, chances, safety_index
from ssrel.inference.fitting import Fit
from ssrel.inference.newton import STEP, curvatures, slopes
from ssrel.io.errors import ConvergenceError
from ssrel.model.families import Array
from ssrel.model.systems import System

_LEAST_ROOT = 0.02  # the correction is 0 / 0 at r = 0


class Profile:
    """The limits for one fit. A point `u` is a move from the maximum, in standard errors."""

    def __init__(self, fit: Fit, system: System) -> None:
        self.fit, self.model, self.system, self.size = fit, fit.model, system, fit.theta.size
        self.peak = self.model.log_likelihood(fit.theta)
        self.modified = True  # until a limit has had to do without the correction
        gradient = slopes(partial(self._index, 0), self.size)[1]
        self.error = np.linalg.norm(gradient)
        if not 0 < self.error < np.inf:
            raise ConvergenceError(
                f"the samples lie so far apart that the {self.model.family} fit puts R within "
                "1e-300 of 0 or 1, where no interval can be found; the family empirical gives one"
            )
        self.uphill = gradient / self.error

    def _theta(self, u: Any, moves: Any = 0) -> Array:
        return self.fit.theta + (u + moves) @ self.fit.basis.T

    def _index(self, u: Any, moves: Any) -> Array:
        return safety_index(self.model, self.system, self._theta(u, moves))

    def _drop(self, u: Any, moves: Any) -> Array:
        return self.peak - self.model.log_likelihood(self._theta(u, moves))

    def _extreme(self, root: float, start: Array) -> Array:
        """The point with the highest R (lowest, if root < 0) within root**2 / 2 of the peak."""

        @lru_cache(maxsize=1)
        def at(*u: float) -> Any:
            index, rise = slopes(partial(self._index, np.array(u)), self.size)
            drop, fall = slopes(partial(self._drop, np.array(u)), self.size)
            # Both are made about linear in u, with unit slope, and an overflow is just too far.
            reach = np.sqrt(2 * abs(drop)) if np.isfinite(drop + index) else 1e6
            factor = -np.sign(root) / self.error
            return (np.nan_to_num(factor * index), factor * rise), (
                abs(root) - reach,
                -fall / reach,
            )

        found = optimize.minimize(
            lambda u: at(*u)[0],
            start,
            jac=True,
            method="SLSQP",
            constraints={
                "type": "eq",
                "fun": lambda u: at(*u)[1][0],
                "jac": lambda u: at(*u)[1][1],
            },
            options={"ftol": 1e-7, "maxiter": 200},
        )
        (_, gradient), (gap, normal) = at(*found.x)
        cosine = gradient @ normal / (np.linalg.norm(gradient) * np.linalg.norm(normal))
        stalled_there = abs(gap) < 1e-5 and cosine > 1 - 1e-8  # on rounding, at the solution
        if not (found.success and cosine > 0 or stalled_there):
            raise ConvergenceError(
                f"the search for a confidence limit under the {self.model.family} fit did not "
                "converge; give a baseline parameter as known, or choose another family"
            )
        return found.x

    @cached_property
    def _nudged_data(self) -> list[tuple[Array, Any]]:
        """The data as they would be, at the same quantiles, with each parameter moved both ways."""
        moves = STEP * np.array([np.eye(self.size), -np.eye(self.size)])[:, :, None]
        laws = zip(
            self.model.laws(self.fit.theta), self.model.laws(self._theta(moves)), strict=True
        )
        return [
            (moved.quantile(law.log_t(y)), censored)
            for (law, moved), (y, censored) in zip(laws, self.model.data, strict=True)
        ]

    def _canonical(self, u: Any) -> tuple[Array, ...]:
        """The tangent model's canonical parameter, and its Jacobian."""

        def parameter(moves: Array) -> Array:
            ahead, behind = self.model.log_likelihood(self._theta(u, moves), self._nudged_data)
            return (ahead - behind) / (2 * STEP)

        return slopes(parameter, self.size)

    @cached_property
    def _canonical_at_peak(self) -> tuple[Array, ...]:
        return self._canonical(0)

    def _correction(self, root: float, u: Array) -> float:
        """r* - r at the extreme `u`; NaN where the likelihood is too irregular for it."""
        _, rise, index_bend = curvatures(partial(self._index, u), self.size)
        _, fall, drop_bend = curvatures(partial(self._drop, u), self.size)
        level = linalg.null_space(rise[None])
        information = level.T @ (drop_bend - fall @ rise / (rise @ rise) * index_bend) @ level
        (peak, peak_jacobian), (here, jacobian) = self._canonical_at_peak, self._canonical(u)
        volume = np.linalg.det(np.column_stack([peak - here, jacobian @ level]))
        log_q = np.log(abs(volume / np.linalg.det(peak_jacobian)))
        log_q -= np.log(np.linalg.eigvalsh(np.nan_to_num(information))).sum() / 2
        return float((log_q - np.log(abs(root))) / root)

    def _modified_extreme(self, score: float, root: float, u: Array) -> Array | None:
        """Solve r* = score from a first extreme. The correction varies slowly, so iterate on it."""
        for _ in range(12):
            wanted = _away_from_zero(score - self._correction(root, u))
            if not np.isfinite(wanted):
                break
            if abs(wanted - root) < 2e-3:
                return u * wanted / root
            try:
                root, u = wanted, self._extreme(wanted, u * wanted / root)
            except ConvergenceError:
                break
        return None

    def __call__(self, score: float) -> Chances:
        """The limit that lies `score` normal deviates above the estimate."""
        root = _away_from_zero(score)
        plain = self._extreme(root, root * self.uphill)
        u = self._modified_extreme(score, root, plain)
        self.modified &= u is not None
        # The correction takes a test to end at a failure. One that ends at a set time needs less.
        censored = any(flags.any() for _, flags in self.model.data)
        if u is None or (censored and root * (self._index(plain, 0) - self._index(u, 0)) > 0):
            u = plain
        return chances(self.model, self.system, self._theta(u))


def _away_from_zero(root: float) -> float:
    return float(np.copysign(np.maximum(abs(root), _LEAST_ROOT), root))
