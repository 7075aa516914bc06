"""Bootstrap intervals, from fits to samples that were drawn from the fitted model.

Write q for a quantity's estimate and s for its standard error, and q* and s* for those of one
resample. An interval at the level 1 - 2p is

    bootstrap      from the percentile p of q* to its percentile 1 - p
    bootstrap-t    q - s t, with t at the percentiles 1 - p and p of (q* - q) / s*

Like the Wald interval, the second may leave the quantity's range.

References
----------
Efron, B. and Tibshirani, R. J. (1993). An Introduction to the Bootstrap. Chapman and Hall.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from ssrel.core.io.checks import check_choice
from ssrel.core.types import Array
from ssrel.fitting.inference.quantities import Quantity
from ssrel.fitting.newton import Fit

BOOTSTRAP_INTERVALS = ("bootstrap", "bootstrap-t")


class Bootstrap:
    """The estimates of some quantities in the resamples of each replication.

    Parameters
    ----------
    mle : Fit
        The fit to one data set, or to many replications.
    quantities : sequence of Quantity
    refits : iterable of Fit
        Fits to the resamples, in batches of any size. Each replication whose `mle` converged has
        the same number of resamples, and they come in the order of the replications.
    studentised : bool
        Whether to find each resample's standard errors, which only `bootstrap-t` needs.
    """

    @np.errstate(all="ignore")
    def __init__(
        self,
        mle: Fit,
        quantities: Sequence[Quantity],
        refits: Iterable[Fit],
        studentised: bool = True,
    ) -> None:
        self._mle = mle
        self._estimates: dict[Quantity, list[Array]] = {quantity: [] for quantity in quantities}
        self._errors: dict[Quantity, list[Array]] = {quantity: [] for quantity in quantities}
        for refit in refits:
            for quantity in quantities:
                self._estimates[quantity].append(quantity.estimate(refit))
                if studentised:
                    self._errors[quantity].append(quantity.standard_error(refit))

    @np.errstate(all="ignore")
    def interval(self, name: str, quantity: Quantity, level: float) -> tuple[Array, Array]:
        """The ends of one of the `BOOTSTRAP_INTERVALS`, or NaN where it is not found."""
        estimates = self._by_replication(self._estimates[quantity])
        if check_choice("an interval", name, BOOTSTRAP_INTERVALS) == "bootstrap":
            return self._percentiles(estimates, level)
        estimate = quantity.estimate(self._mle)
        errors = self._by_replication(self._errors[quantity])
        t_low, t_high = self._percentiles((estimates - estimate.reshape(-1, 1)) / errors, level)
        error = quantity.standard_error(self._mle)
        return estimate - t_high * error, estimate - t_low * error

    def _by_replication(self, batches: Sequence[Array]) -> Array:
        """A row for each replication, which is NaN for one that was not resampled."""
        converged = np.ravel(self._mle.converged)
        if not converged.any():
            return np.full((converged.size, 1), np.nan)
        resampled = np.hstack(batches).reshape(converged.sum(), -1)
        rows = np.full((converged.size, resampled.shape[1]), np.nan)
        rows[converged] = resampled
        return rows

    def _percentiles(self, values: Array, level: float) -> tuple[Array, Array]:
        # More failures than the two tails hold would leave the percentiles undecided.
        decided = np.isnan(values).mean(axis=1) <= 1 - level
        ends = np.full((2, len(values)), np.nan)
        if decided.any():
            tails = [(1 - level) / 2, (1 + level) / 2]
            # By this method, the percentile p of B values is the one of rank p (B + 1).
            ends[:, decided] = np.nanquantile(values[decided], tails, axis=1, method="weibull")
        low, high = ends.reshape(2, *self._mle.likelihood.shape)
        return low, high
