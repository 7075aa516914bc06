"""Confidence limits for R from the profile likelihood.

The plain limit at the normal deviate z is the highest R (the lowest, if z < 0) among the parameters
whose log-likelihood lies within z^2 / 2 of its maximum. There the signed likelihood root r equals
z. The modified limit is where r* equals z instead, which is far more accurate in small samples:
see `modified_root`. Its search aims at the contour r = z - (r* - r), and updates that aim as it
goes. `ssrel.fitting.profile_search` takes the steps.

The search works on the log odds of R, which are nearly a straight line in the parameters, and it
measures all moves in uncorrelated standard errors.
"""

from functools import cached_property, partial

import numpy as np

from ssrel.core.chances import Chances
from ssrel.core.io.errors import ConvergenceError
from ssrel.core.types import Array, Flags, Indices
from ssrel.estimation.intervals.profile.central_differences import STEP, quadratic_at_zero
from ssrel.estimation.intervals.profile.modified_root import TangentModel
from ssrel.estimation.known_roles import LoadedSystem
from ssrel.estimation.models.fitted_model import FittedModel, Plateau
from ssrel.fitting.profile_search import LocalModel, extreme_on_plateau, extremes

MODIFIED_METHOD = "modified profile likelihood"
UNMODIFIED_METHOD = "profile likelihood"

_LEAST_ROOT = 0.02  # The correction is 0 / 0 at r = 0, so no search aims closer than this.
_NEAR_CONTOUR = 0.5  # Further than this from the r that is aimed at, the correction means nothing.
_NEGLIGIBLE_CHANCE = 1e-280  # A smaller one has too few digits to steer a search.

# Where no gradient points the way, this many random points are tried as a start. They reach twice
# as far as a parabola would put the contour, since such a likelihood is far from a parabola.
_TRIAL_POINTS = 1000
_TRIAL_REACH = 2


class ProfileLikelihoodLimits:
    """The limits for one fit. `method` changes once a limit has had to do without r*.

    r* takes a censored test to end at a failure, and overshoots if it ended at a set limit. So
    with censored values it may only widen the interval, unless the caller knows that the test
    `ends_at_failure`.
    """

    def __init__(
        self, model: FittedModel, loaded: LoadedSystem, ends_at_failure: bool = False
    ) -> None:
        self.model = model
        self.loaded = loaded
        self.method = MODIFIED_METHOD
        self._fit = model.fit
        self._size = model.fit.theta.size
        uncensored = all(sample.exact.all() for sample in model.samples)
        self._trusts_correction = uncensored or ends_at_failure

    def at(self, z: Array) -> Chances:
        if isinstance(self._fit, Plateau):
            theta = self._points_on_plateau(z)
        elif self._trusts_correction:
            theta = self._modified_points(z)
        else:
            theta = self._outer_points(z)
        return self.checked(self.model.chances(self.loaded, theta))

    def uncorrected_at(self, z: Array) -> Chances:
        """The limits at which r = z, with NaN for any that no search finds."""
        theta = self._search(z, modified=np.full(z.size, False))
        failed = np.isnan(theta[:, 0])
        if failed.any():
            theta[failed] = self._points_on_plateau(z[failed])
        return self.model.chances(self.loaded, theta)

    def checked(self, limits: Chances) -> Chances:
        """The limits, or a ConvergenceError if one of them was not found."""
        if np.isnan(np.array(limits)).any():
            raise ConvergenceError(
                f"the search for a confidence limit under the {self.model.families.name} fit "
                "did not converge; give a baseline parameter if you know it (--known), or "
                "choose another family"
            )
        return limits

    def _modified_points(self, z: Array) -> Array:
        """The parameters at which r* = z, or r = z where r* cannot be found."""
        theta = self._search(z, modified=np.full(z.size, True))
        failed = np.isnan(theta[:, 0])
        if failed.any():
            self.method = UNMODIFIED_METHOD
            theta[failed] = self._search(z[failed], modified=np.full(failed.sum(), False))
        return theta

    def _outer_points(self, z: Array) -> Array:
        """Of the parameters at which r* = z and at which r = z, those with R further out."""
        both = self._search(np.tile(z, 2), modified=np.repeat([True, False], z.size))
        theta, plain = both[: z.size], both[z.size :]
        failed = np.isnan(theta[:, 0])
        if failed.any():
            self.method = UNMODIFIED_METHOD
            theta[failed] = plain[failed]
        plain_is_further = z * (self._log_odds(plain) - self._log_odds(theta)) > 0
        theta[plain_is_further] = plain[plain_is_further]
        return theta

    def _points_on_plateau(self, z: Array) -> Array:
        """The parameters at which r = z, on a likelihood with no curvature for r* to use."""
        self.method = UNMODIFIED_METHOD
        roots = _away_from_zero(z)
        points = [
            extreme_on_plateau(self._fit, start, root, self._log_odds)
            for start, root in zip(self._random_starts(roots), roots, strict=True)
        ]
        return np.array(points)

    def _search(self, z: Array, modified: Flags) -> Array:
        """The parameters at which r, or where `modified` r*, equals each z. A failure gives NaN."""
        guide = _SearchGuide(self, z, modified)
        theta = extremes(self._fit, self._starts(guide.target_roots), guide.next_step)
        theta[modified & ~guide.corrected] = np.nan
        return theta

    @cached_property
    def tangent_model(self) -> TangentModel:
        """What the correction r* - r is computed from."""
        return TangentModel(self.model)

    def _log_odds(self, theta: Array) -> Array:
        """ln(R / (1 - R)), taken as infinite where R is all but 0 or 1."""
        works, fails = self.model.chances(self.loaded, theta, rough=True)
        log_odds = np.log(works) - np.log(fails)
        negligible = np.minimum(works, fails) < _NEGLIGIBLE_CHANCE
        return np.where(negligible, log_odds * np.inf, log_odds)

    def log_odds_around(self, theta: Array, moves: Array) -> Array:
        """The log odds after each of the `moves` from each point, along the last axis."""
        return self._log_odds(theta[..., None, :] + moves @ self._fit.basis.T)

    def _starts(self, roots: Array) -> Array:
        """Where a straight line for R and a parabola for the likelihood would put the limits."""
        axes = np.eye(self._size)
        moves = STEP * np.concatenate([axes, -axes])
        ahead, behind = self.log_odds_around(self._fit.theta, moves).reshape(2, -1)
        uphill = ahead - behind
        if not (np.isfinite(uphill).all() and uphill.any()):
            return self._random_starts(roots)
        return self._fit.theta + np.outer(roots, self._fit.basis @ uphill / np.linalg.norm(uphill))

    def _random_starts(self, roots: Array) -> Array:
        """For each root the best of many points inside its contour, where no gradient helps."""
        rng = np.random.default_rng(0)  # The limits must not depend on the user's seed.
        moves = rng.standard_normal((_TRIAL_POINTS, self._size))
        lengths = np.linspace(0, _TRIAL_REACH, _TRIAL_POINTS)
        moves *= lengths[:, None] / np.linalg.norm(moves, axis=1, keepdims=True)
        points = self._fit.theta + abs(roots).max() * moves @ self._fit.basis.T
        drops = self._fit.log_likelihood - self._fit.likelihood(points)

        # R may be an integral, so it is found only inside the widest contour.
        inside_widest = drops <= max(roots**2) / 2
        points, drops = points[inside_widest], drops[inside_widest]
        # These have a row for each root, and a column for each point.
        gains = np.nan_to_num(np.outer(np.sign(roots), self._log_odds(points)), nan=-np.inf)
        inside = drops <= roots[:, None] ** 2 / 2
        return points[np.where(inside, gains, -np.inf).argmax(axis=1)]


class _SearchGuide:
    """Tells the search, at each step, which way R rises and which contour to aim at.

    Each array has an entry for each limit that is sought.
    """

    def __init__(self, limits: ProfileLikelihoodLimits, z: Array, modified: Flags) -> None:
        self._limits = limits
        self._z = z
        self._modified = modified
        self.target_roots = _away_from_zero(z)
        self.corrected = np.zeros(z.size, bool)  # whether the target now allows for r* - r
        self._was_inside = np.zeros(z.size, bool)  # whether R has been strictly between 0 and 1

    def next_step(
        self, rows: Indices, theta: Array, drop: Array, gradient: Array, hessian: Array
    ) -> LocalModel:
        """The gradient of the log odds, the Hessian to step by, and the target of r.

        `rows` are the limits that are still sought, and `theta` their points. There the
        log-likelihood has this `drop` from its maximum, this `gradient` and this `hessian`.
        """
        odds = quadratic_at_zero(partial(self._limits.log_odds_around, theta), theta.shape[-1])
        # At a limit the two gradients are parallel, and their ratio is the Lagrange multiplier.
        multiplier = (gradient * odds.gradient).sum(axis=-1) / (odds.gradient**2).sum(axis=-1)
        lagrangian_hessian = hessian - multiplier[:, None, None] * odds.hessian
        if self._modified[rows].any():
            self._correct_targets(rows, theta, drop, odds.gradient, lagrangian_hessian)

        # A search is over if R is 0 or 1 on the side that is sought, or has never left the other.
        on_sought_side = odds.value * self.target_roots[rows] > 0
        finished = np.isinf(odds.value) & (on_sought_side | ~self._was_inside[rows])
        self._was_inside[rows] |= np.isfinite(odds.value)
        self.corrected[rows] |= finished

        # A gradient of zero ends a search. One that is merely lost in rounding, far out along a
        # ridge, is made NaN, which sends the search back.
        direction = odds.gradient
        direction[~direction.any(axis=1)] = np.nan
        direction[finished] = 0
        return LocalModel(direction, lagrangian_hessian, self.target_roots[rows])

    def _correct_targets(
        self, rows: Indices, theta: Array, drop: Array, r_gradient: Array, lagrangian_hessian: Array
    ) -> None:
        """Aim at r = z - (r* - r), with the correction as it is at the present points."""
        targets = self.target_roots[rows]
        roots = np.copysign(np.sqrt(2 * drop), targets)
        tangent_model = self._limits.tangent_model
        corrections = tangent_model.corrections(theta, roots, r_gradient, lagrangian_hessian)
        new_targets = _away_from_zero(self._z[rows] - corrections)
        near_contour = abs(roots - targets) < _NEAR_CONTOUR
        usable = self._modified[rows] & near_contour & np.isfinite(new_targets)
        self.target_roots[rows[usable]] = new_targets[usable]
        self.corrected[rows] = usable


def _away_from_zero(roots: Array) -> Array:
    return np.copysign(np.maximum(abs(roots), _LEAST_ROOT), roots)
