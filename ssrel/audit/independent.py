"""R by two routes that use no closed form: integration over x, and simulating the system."""

from collections.abc import Sequence

import numpy as np
from scipy.integrate import tanhsinh

from ssrel.io.errors import ConvergenceError
from ssrel.model.families import Array, Family
from ssrel.model.systems import Between, Like, System, Unlike, at_least

_TAILS = np.array([1e-250, 1e-100, 1e-40, 1e-16, 1e-6, 0.02, 0.5])


def _parts(system: System, sources: Sequence[Family]) -> tuple[int, list[Family], list[Family]]:
    """How many components must hold, every component, and the stresses."""
    assert isinstance(system, Like | Unlike)
    if isinstance(system, Like):
        return system.s, [sources[0]] * system.k, [sources[1]]
    return system.s, list(sources[: system.k]), list(sources[system.k :])


def by_integration(family: Family, system: System, powers: Sequence[float]) -> float:
    """R from the densities and distribution functions of x, integrated over ln x."""
    sources = [family.with_power(power) for power in powers]

    def integrand(log_x: Array) -> Array:
        x = np.exp(log_x)
        if isinstance(system, Between):
            strength, stress, upper = sources
            return np.exp(log_x + strength.logpdf(x) + stress.logcdf(x) + upper.logsf(x))
        s, components, stresses = _parts(system, sources)
        largest = sum(
            np.exp(log_x + y.logpdf(x) + sum(z.logcdf(x) for z in stresses if z is not y))
            for y in stresses
        )
        return largest * at_least(s, ((part.sf(x), part.cdf(x)) for part in components))[0]

    extremes = [family.with_power(power) for power in (min(powers), sum(powers))]
    cuts = np.concatenate([q(_TAILS) for each in extremes for q in (each.ppf, each.isf)])
    edges = np.unique(np.log(np.clip(cuts, 1e-300, 1e300)).round(6))
    pieces = tanhsinh(integrand, edges[:-1], edges[1:], rtol=1e-13, minlevel=4, maxlevel=7)
    value = float(pieces.integral.sum())
    if not pieces.error.sum() <= 1e-10 * value:
        raise ConvergenceError(f"the integral for {system.name} at {powers} did not converge")
    return value


def by_simulation(
    family: Family, system: System, powers: Sequence[float], trials: int, rng: np.random.Generator
) -> int:
    """In how many trials the system works, with every strength and stress drawn."""
    sources = [family.with_power(power) for power in powers]
    if isinstance(system, Between):
        strength, stress, upper = (source.rvs(trials, rng) for source in sources)
        return int(np.sum((stress < strength) & (strength < upper)))
    s, components, stresses = _parts(system, sources)
    largest = np.max([stress.rvs(trials, rng) for stress in stresses], axis=0)
    return int(np.sum(sum(part.rvs(trials, rng) > largest for part in components) >= s))
