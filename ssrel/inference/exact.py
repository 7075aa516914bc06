"""What a known baseline allows with complete samples: the F interval and the UMVUE."""

from dataclasses import replace

import numpy as np
from scipy import special

from ssrel.inference.chances import Chances, from_log_powers
from ssrel.inference.estimators import Sample
from ssrel.inference.fitting import Model
from ssrel.inference.forms import NORMAL
from ssrel.inference.umvue import UMVUE
from ssrel.io.errors import InputError
from ssrel.model.families import InverseRayleigh
from ssrel.model.systems import Between, Like, System, Unlike


def has_gamma_totals(model: Model) -> bool:
    """Whether a known transform makes every sample a complete exponential one."""
    complete = not any(sample.censored.any() for sample in model.samples)
    return complete and not model.free and model.form.standard is not NORMAL


def _log_totals(model: Model) -> list[float]:
    """ln of the sum of T in each sample. For a Weibull, T is x**shape, which rises with x."""
    law = model.laws(model.centres)[0]
    log_t = law.log_t if model.form.own == "power" else law.z
    return [special.logsumexp(log_t(y)) for y, _ in model.data]


def _mirrored(system: System) -> System:
    """The system that works on -x exactly when this one fails on x."""
    if not isinstance(system, Like | Unlike) or system.roles.count("stress") > 1:
        raise InputError("the UMVUE against several stresses needs one of the book's four families")
    return replace(system, s=system.k - system.s + 1)


def f_limit(model: Model, system: System, score: float) -> Chances:
    """The limit for like components: the ratio of two powers' MLEs is an F variate times theirs."""
    (n, m), (strength, stress) = (sample.n for sample in model.samples), _log_totals(model)
    rising = model.form.own != "power"
    quantile = special.fdtri(2 * n, 2 * m, special.ndtr(-score if rising else score))
    log_powers = [np.log(n * quantile) - strength, np.log(m) - stress]
    if rising:
        return from_log_powers(_mirrored(system), log_powers)[::-1]
    return from_log_powers(system, log_powers)


def umvue(model: Model, system: System) -> Chances:
    """The unbiased estimate with the least variance."""
    if not has_gamma_totals(model):
        needs = f"{' and '.join(model.free)} to be known" if model.free else "uncensored samples"
        if model.form.standard is NORMAL:
            needs = "another family: exponential, weibull or one of the book's four"
        raise InputError(f"the UMVUE needs {needs}")
    log_totals = np.array(_log_totals(model))
    totals = np.exp(np.maximum(log_totals - log_totals.max(), -700))
    # Only the sizes and totals are read, so any source will do.
    samples = [
        Sample(InverseRayleigh(1), sample.n, total=np.array([total]))
        for sample, total in zip(model.samples, totals, strict=True)
    ]
    if model.form.own != "power":
        if not isinstance(system, Between):
            fails = UMVUE().reliability(samples, _mirrored(system)).item()
            return 1 - fails, fails
        samples[1:] = samples[:0:-1]
    works = UMVUE().reliability(samples, system).item()
    return works, 1 - works
