"""R and 1 - R under a fitted model, for many parameter values at once."""

from collections.abc import Sequence
from functools import cache
from math import prod
from typing import Any

import numpy as np
from scipy import special

from ssrel.inference.fitting import Model
from ssrel.inference.forms import Law, reflect
from ssrel.model.families import Array
from ssrel.model.systems import Between, Like, System, Unlike, at_least

Chances = tuple[Any, Any]  # R and 1 - R, each to full relative precision

_NODES, _WEIGHTS = special.roots_sh_legendre(10)
_SCORES = np.sinh(np.linspace(0, 1, 15) * np.arcsinh(37 / 5)) * 5  # out to a chance of 1e-300


def integrands(system: System, f: Sequence[Any], cdf: Sequence[Any], sf: Sequence[Any]) -> Chances:
    """The densities of success and of failure at a point, from each sample's functions there."""
    if isinstance(system, Between):
        return f[0] * cdf[1] * sf[2], f[0] * (sf[1] + cdf[1] * cdf[2])
    assert isinstance(system, Like | Unlike)
    count, spare = system.roles.count("strength"), system.k - system.s
    if count == system.k:
        works, fails = at_least(system.s, zip(sf[:count], cdf[:count], strict=True))
    else:
        works = special.betainc(system.s, spare + 1, sf[0])
        fails = special.betainc(spare + 1, system.s, cdf[0])
    stresses = range(count, len(f))
    largest = sum(f[i] * prod(cdf[j] for j in stresses if j != i) for i in stresses)
    return largest * works, largest * fails


@cache
def _landmarks(s: int, k: int) -> Array:
    """ln T at quantiles of the s-th largest of k values, from one far tail to the other."""
    tails = special.ndtr(-_SCORES)
    low, high = (special.betaincinv(a, k + 1 - a, tails) for a in (k + 1 - s, s))
    marks = np.concatenate([np.log(-np.log(low)), reflect(np.log(-np.log(high[1:])))])
    return marks[np.isfinite(marks)]


def _integrate(system: System, laws: Sequence[Law]) -> Chances:
    """Gauss-Legendre panels between the quantiles of every law, so that none is missed."""
    marks = [law.quantile(_landmarks(1, 1)) for law in laws]
    if isinstance(system, Like) and system.k > 1:
        marks.append(laws[0].quantile(_landmarks(system.s, system.k)))
    edges = np.sort(np.concatenate(marks, axis=-1))
    widths = np.diff(edges)[..., None]
    shape = (*edges.shape[:-1], -1)
    y = (edges[..., :-1, None] + widths * _NODES).reshape(shape)
    weights = (widths * _WEIGHTS).reshape(shape)
    f = [np.nan_to_num(np.exp(law.logpdf(y))) for law in laws]  # inf - inf in a far tail
    logcdf = np.array([law.logcdf(y) for law in laws])
    pair = integrands(system, f, list(np.exp(logcdf)), list(-np.expm1(logcdf)))
    works, fails = ((weights * density).sum(axis=-1) for density in pair)
    return works / (works + fails), fails / (works + fails)


def from_log_powers(system: System, log_powers: Any) -> Chances:
    """The closed form, for powers on one baseline."""
    powers = list(np.exp(np.maximum(log_powers - np.max(log_powers, axis=0), -700)))
    return system.reliability(powers), system.failure_probability(powers)


def chances(model: Model, system: System, theta: Array) -> Chances:
    """R and 1 - R at `theta`."""
    if theta.ndim > 1 and len(theta) > 64:  # bounds the memory
        parts = [chances(model, system, part) for part in np.array_split(theta, 2)]
        return np.concatenate([p[0] for p in parts]), np.concatenate([p[1] for p in parts])
    laws = model.laws(theta)
    if model.form.own == "power" and not model.separate:
        return from_log_powers(system, [law.log_power[..., 0] for law in laws])
    return _integrate(system, laws)


def safety_index(model: Model, system: System, theta: Array) -> Array:
    """A smooth function that rises with R. Where it can, it avoids the integral and underflow."""
    if isinstance(system, Like):
        x, y = model.laws(theta)
        if model.form.own == "power" and not model.separate:
            return (x.log_power - y.log_power)[..., 0]
        if not model.separate or (system.k == 1 and model.free == ["sigma"]):
            return ((x.median - y.median) / np.hypot(1 / x.slope, 1 / y.slope))[..., 0]
    works, fails = chances(model, system, theta)
    return np.where(works < fails, 1, -1) * special.ndtri(np.minimum(works, fails))
