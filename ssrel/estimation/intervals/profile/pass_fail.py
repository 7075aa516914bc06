"""Confidence limits for R from pass/fail data, by the plain profile likelihood.

The correction r* moves the data smoothly with the parameters. An outcome cannot move so, and the
correction is left out.

In a short test the contour of the likelihood may not close: it may reach the flat model of
`models.pass_fail`, in which a specimen holds with one chance at every load. No search can get
there, since the spread is infinite. But its likelihood is binomial, so its extremes are found
directly, and a limit is the further out of the two.
"""

import numpy as np
import scipy  # It loads scipy.optimize on first use, and most estimates never need that.

from ssrel.core.chances import Chances
from ssrel.core.io.errors import InputError
from ssrel.core.systems import Like
from ssrel.core.types import Array
from ssrel.estimation.intervals.profile.profile_likelihood import ProfileLikelihoodLimits
from ssrel.estimation.known_roles import LoadedSystem
from ssrel.estimation.models.fitted_model import FittedModel
from ssrel.estimation.models.pass_fail import (
    fitted_log_likelihood,
    flat_log_likelihood,
    share_that_held,
)

_LEAST_CHANCE = 1e-15  # It keeps the flat model's log-likelihood finite.


class PassFailLimits:
    """The limits for a fit in which a sample holds only passes and failures."""

    method = "pass/fail profile likelihood"

    def __init__(self, model: FittedModel, loaded: LoadedSystem) -> None:
        self.model = model
        self.loaded = loaded

    def at(self, z: Array) -> Chances:
        profile = ProfileLikelihoodLimits(self.model, self.loaded)
        works, fails = np.array(profile.uncorrected_at(z))
        for position, sample in enumerate(self.model.samples):
            if not (sample.pass_fail and self.model.families.fits_spread_to(position, alone=True)):
                continue
            for i, root in enumerate(z):
                flat = self._flat_limit(position, root)
                if flat is not None and not root * (flat.works - works[i]) < 0:
                    works[i], fails[i] = flat
        return profile.checked(Chances(works, fails))

    def _flat_limit(self, position: int, root: float) -> Chances | None:
        """The extreme of R among the flat models inside the contour, or None if there is none."""
        sample = self.model.samples[position]
        contour = fitted_log_likelihood(sample, self.model.frozen()[position]) - root**2 / 2

        def room(holds: float) -> float:
            return flat_log_likelihood(sample, holds) - contour

        share_held = share_that_held(sample)
        if room(share_held) <= 0:
            return None
        system = self.loaded.system
        if not isinstance(system, Like) or self.loaded.measured_roles[position] != "strength":
            raise InputError(
                f"the passes and failures of {sample.name} are too few to fix a spread, as one "
                "chance of failure at every level fits them too; test at levels further apart, or "
                "give the spread if you know it, as in --family normal --known sigma=VALUE"
            )
        end = _LEAST_CHANCE if root < 0 else 1 - _LEAST_CHANCE
        holds = scipy.optimize.brentq(room, share_held, end)
        return system.conditional_chances([Chances(holds, 1 - holds)])
