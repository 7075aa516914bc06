"""Confidence limits for R when the maximum of the likelihood lies on a boundary.

A limit is still the extreme of R among the parameters whose log-likelihood is within some drop of
the maximum. But the usual drop, z^2 / 2, assumes a smooth peak. From a threshold at the nearest
value the log-likelihood falls in a straight line, and its drop to the true threshold is a standard
exponential variate. With m such thresholds the drops add up to a Gamma(m) variate, so its quantile
is taken, which is the larger of the two. The limits then err on the safe side. Thresholds that R
does not depend on are not counted.

R may be flat round the estimate, as it is when a load lies below the threshold. So the search uses
no slopes. It follows many rays out to the contour, and then more rays near the best of them.
"""

import numpy as np
import scipy

from ssrel.core.chances import Chances
from ssrel.core.io.errors import ConvergenceError
from ssrel.core.types import Array
from ssrel.estimation.known_roles import LoadedSystem
from ssrel.estimation.models.fitted_model import FittedModel
from ssrel.fitting.inference.quantities import Reliability
from ssrel.fitting.newton import Fit

# Each round tries this many rays, scattered by so many radians round the best so far. The first
# covers every direction, and the last leaves a limit about four digits.
_RAYS = 96
_SCATTERS = (100, 0.5, 0.25, 0.1, 0.04, 0.015)

# A ray meets the contour between these multiples of the distance at which a parabola would.
_NEAREST, _FARTHEST = 1 / 30, 30
_HALVINGS = 18


class BoundaryLimits:
    """The limits for a fit whose `on_boundary` is true."""

    method = "likelihood region at a boundary"

    def __init__(self, model: FittedModel, loaded: LoadedSystem) -> None:
        self.model = model
        self.loaded = loaded
        likelihood = model.likelihood
        held = Fit(likelihood, model.fit.theta, model.fit.converged, frozenset(likelihood.free))
        self._fit = held
        self._slopes = abs(likelihood.derivatives(held.theta).gradient)

    @property
    def _thresholds(self) -> int:
        """How many thresholds lie at the nearest value, or 0 if R depends on none."""
        likelihood = self.model.likelihood
        names = likelihood.objective.coordinates.thresholds
        if Reliability(self.loaded.system).is_free_of(likelihood, names):
            return 0
        return int(self._fit.at_edges[[name in names for name in likelihood.free]].sum())

    def _points(self, moves: Array) -> Array:
        """The coordinates after each row of `moves`, which loses about half its squared length.

        Inwards from an edge by the distance d, the loss is the slope there times exp(d) - 1.
        """
        fit = self._fit
        inwards = -np.sign(fit.theta) * np.log1p(moves**2 / 2 / self._slopes)
        return fit.theta + np.where(fit.at_edges, inwards, moves @ fit.basis.T)

    def _on_contour(self, rays: Array, drop: float) -> Array:
        """The point of each ray at which the log-likelihood has fallen by `drop`."""
        likelihood = self.model.likelihood
        inside, outside = np.sqrt(2 * drop) * np.outer([_NEAREST, _FARTHEST], np.ones(len(rays)))
        for _ in range(_HALVINGS):
            middle = np.sqrt(inside * outside)
            theta = self._points(middle[:, None] * rays)
            within = likelihood(theta) > self._fit.log_likelihood - drop
            within &= likelihood.in_range(theta)
            inside, outside = np.where(within, middle, inside), np.where(within, outside, middle)
        return self._points(inside[:, None] * rays)

    def _extreme(self, z: float) -> Array:
        """The coordinates of the lowest R in the region if z < 0, and else of the highest."""
        drop = z**2 / 2
        if self._thresholds:
            drop = max(
                drop, scipy.special.gammainccinv(self._thresholds, scipy.special.ndtr(-abs(z)))
            )

        def merits(theta: Array) -> Array:
            works, fails = self.model.chances(self.loaded, theta, rough=True)
            return np.nan_to_num(np.sign(z) * (np.log(works) - np.log(fails)), nan=-np.inf)

        best = self._fit.theta
        best_merit, best_ray = merits(best), np.zeros(best.size)
        rng = np.random.default_rng(0)  # fixed, so that a limit depends on the data alone
        for scatter in _SCATTERS:
            rays = best_ray + scatter * rng.standard_normal((_RAYS, best.size))
            rays = np.vstack([rays, np.eye(best.size), -np.eye(best.size)])
            rays /= np.linalg.norm(rays, axis=1, keepdims=True)
            points = self._on_contour(rays, drop)
            found = merits(points)
            row = found.argmax()
            if found[row] > best_merit:
                best, best_merit, best_ray = points[row], found[row], rays[row]
        return best

    @np.errstate(all="ignore")
    def at(self, z: Array) -> Chances:
        limits = self.model.chances(self.loaded, np.array([self._extreme(each) for each in z]))
        if np.isnan(np.array(limits)).any():
            raise ConvergenceError(
                f"no confidence limit was found under the {self.model.families.name} fit, whose "
                "maximum lies on a boundary; give the parameter there as known (--known)"
            )
        return limits
