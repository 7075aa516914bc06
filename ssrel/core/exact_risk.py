"""The exact mean and MSE of an estimate of R, by quadrature over the samples' totals.

A total is Gamma(n) / power, so the risk is an integral with one dimension for each sample. The
variable of integration is u = ln(power * total / n), in which every tail is at most exponential.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import reduce
from itertools import chain, count
from typing import Any

import numpy as np
from numpy.polynomial import legendre
from scipy import linalg, special

from ssrel.core.engine.design import Design
from ssrel.core.estimators.base import Estimator, PlugIn
from ssrel.core.estimators.sample import Sample
from ssrel.core.io.errors import ConvergenceError, InputError, input_error
from ssrel.core.systems import Between, Like
from ssrel.core.types import Array

TOLERANCE = 1e-7  # between successive rules
NEGLIGIBLE_FAILURE = 1e-9
MOST_NODES = 6_000_000

_ROUNDING = 4 * np.finfo(float).eps

# Lobatto's rule has a node at each end of a panel, so no jump can hide there.
_NODES = np.r_[-1, special.roots_jacobi(14, 1, 1)[0], 1]
_TO_LEGENDRE = np.linalg.inv(legendre.legvander(_NODES, 15)).T
_WEIGHTS = _TO_LEGENDRE[:, 0]

Rule = tuple[Array, Array]  # values and their probabilities


@dataclass(frozen=True)
class Risk:
    """The mean, the bias and the mean squared error of an estimate of R."""

    mean: float
    bias: float
    mse: float


def exact_risk(design: Design, estimator: Estimator) -> Risk:
    """The risk of an estimator that reads only each sample's total, with no Monte Carlo noise.

    The mean and the MSE have a relative error below 1e-6, and the bias an error below 1e-6 of the
    root MSE. An estimate is itself rounded, by about 1e-16 R, so an MSE below about 1e-19 R**2
    has fewer correct digits, and one below 1e-31 R**2 has none.

    Raises
    ------
    InputError
        For a system of unlike components, an estimator that reads more than the totals, or one
        that fails with a probability above 1e-9. Below that, the risk is given success.
    ConvergenceError
        If the accuracy is not reached. A jump is resolved only in a `PlugIn`'s power.

    Examples
    --------
    >>> from ssrel import InverseRayleigh
    >>> from ssrel.core.estimators.classical import MLE
    >>> risk = exact_risk(Design(InverseRayleigh(1), Like(), (2, 3), (30, 30)), MLE())
    >>> round(risk.mean, 4), round(risk.mse, 6)
    (0.4016, 0.003799)
    """
    if not isinstance(design, Design):
        raise InputError("an exact risk needs a study of `powers`, whose baseline is known")
    if not isinstance(design.system, Like | Between):
        raise input_error("the system for an exact risk", "between or of like parts", design.system)
    design.check({type(estimator).__name__: estimator})
    estimator = design.prepared(estimator)
    if estimator.needs != {"total"}:
        raise InputError(f"an exact risk needs an estimator that reads only totals: {estimator}")
    if design.reliability < 1e-100:
        raise input_error("R for an exact risk", "at least 1e-100", design.reliability)

    rules = _joint_rules(design, estimator)
    if isinstance(estimator, PlugIn) and _is_separable(estimator):
        rules = chain(_product_rules(design, estimator), rules)
    truth, previous, agreements = design.reliability, np.full(2, np.nan), 0
    with np.errstate(all="ignore"):  # a failure becomes NaN, and is weighed
        for rule in rules:
            estimates, chances = _given_success(*rule)
            mean, errors = np.sum(chances * estimates), estimates - truth
            bias, mse = np.sum(chances * errors), np.sum(chances * errors**2)
            current = np.array([bias, np.sqrt(mse)])
            allowed = TOLERANCE * np.array([min(abs(mean), current[1]), current[1]])
            agrees = np.all(abs(current - previous) <= allowed + _ROUNDING * truth)
            previous, agreements = current, agreements + 1 if agrees else 0
            if agreements == 2:  # one agreement can be luck
                return Risk(float(mean), float(bias), float(mse))
    raise ConvergenceError(f"the risk of {estimator} did not converge at sizes {design.sizes}")


def exact_columns(design: Any, estimator: Estimator) -> dict[str, float]:
    """The exact mean and MSE for a study's table, or NaN where there are none."""
    with suppress(InputError, ConvergenceError):
        risk = exact_risk(design, estimator)
        if risk.mse > 1e-19 * design.reliability**2:  # below that, rounding takes its digits
            return {"exact_mean": risk.mean, "exact_mse": risk.mse}
    return {"exact_mean": np.nan, "exact_mse": np.nan}


def _is_separable(estimator: PlugIn) -> bool:
    """Whether it leaves each power to its own sample, and R to the system's formula."""
    kind = type(estimator)
    return kind.powers is PlugIn.powers and kind.reliability is PlugIn.reliability


def _given_success(values: Array, weights: Array) -> Rule:
    works = np.isfinite(values)
    failure = weights[~works].sum() / weights.sum()
    if failure > NEGLIGIBLE_FAILURE:
        raise InputError(
            f"the estimator fails, as with a negative power, with probability {failure:.2g}, "
            "so it has no exact risk"
        )
    return values[works], weights[works] / weights[works].sum()


def _sample(design: Design, position: int, u: Array) -> Sample:
    source, n = design.sources[position], design.sizes[position]
    return Sample(source, n, position, total=n * np.exp(u) / source.power)


def _density(n: int, u: Array) -> Array:
    """The density of u, up to a constant."""
    return np.exp(n * (u - np.expm1(u)))


def _ends(n: int, tail: float) -> Array:
    """The range of u. A squared error can grow as 1 / total**2, as if n were smaller by 2."""
    return np.log([special.gammaincinv(max(n - 2, 1), tail) / n, special.gammainccinv(n, tail) / n])


def _product_rules(design: Design, estimator: PlugIn) -> Iterator[Rule]:
    """Ever finer rules for a plug-in estimate.

    R is smooth in the log powers, however roughly these depend on the data. So each estimated
    power's distribution is resolved in one dimension, then stood in for by a few Gauss nodes.
    """
    axes = [_gauss_rules(*_power_rule(design, estimator, i)) for i in range(len(design.sizes))]
    for rules in zip(*axes, strict=True):
        powers, chances = zip(*rules, strict=True)
        yield design.system.reliability(np.ix_(*powers)), reduce(np.multiply.outer, chances)


def _power_rule(design: Design, estimator: PlugIn, position: int) -> Rule:
    """The distribution of one estimated power, from panels that are split where it is rough."""
    n = design.sizes[position]
    low, high = _ends(n, 1e-30 * design.reliability**2)
    edges, width = np.linspace(low, high, 50 + int((high - low) * np.sqrt(n) / 2), retstep=True)
    starts, kept = edges[:-1], []
    for depth in count():
        u = starts[:, None] + width * (_NODES + 1) / 2
        powers = estimator.powers([_sample(design, position, u.ravel())])[0]
        powers = np.broadcast_to(powers, u.size).reshape(u.shape)
        weights = width * _WEIGHTS * _density(n, u)
        logs = np.nan_to_num(np.log(powers), nan=-1000)  # the edge of failure is a jump too
        if depth == 0:
            centred = logs - np.average(logs, weights=weights)
            spread = np.average(abs(centred), weights=weights)
        roughness = abs((logs - logs[:, :1]) @ _TO_LEGENDRE[:, -2:]).sum(axis=1)
        allowed = 1e-9 * spread + 8 * _ROUNDING * (1 + abs(logs).max(axis=1))
        done = (roughness <= allowed * 8**depth) | (depth == 12)
        kept.append((powers[done].ravel(), weights[done].ravel()))
        width /= 8
        starts = np.add.outer(starts[~done], width * np.arange(8)).ravel()
        if not 0 < starts.size < 10_000:
            break
    if starts.size:
        raise ConvergenceError(f"{estimator} is too rough a function of the total to integrate")
    return _given_success(*(np.concatenate(part) for part in zip(*kept, strict=True)))


def _gauss_rules(powers: Array, chances: Array) -> Iterator[Rule]:
    """Ever longer Gauss rules for the log of a discrete power, by Lanczos's iteration."""
    centre = powers[np.argmax(chances)]
    logs = np.log(powers / centre)
    basis = np.sqrt(chances)[None]
    diagonal: list[float] = []
    beside: list[float] = []
    for size in (6, 8, 11, 16, 23, 32, 45, 64, 90, 128, 180):
        while len(diagonal) < min(size, len(basis)):
            product = logs * basis[-1]
            diagonal.append(product @ basis[-1])
            rest = product - basis @ product @ basis
            rest -= basis @ rest @ basis
            length = np.sqrt(rest @ rest)
            if length > 1e-12 * np.sqrt(product @ product):  # else the rule is already exact
                beside.append(length)
                basis = np.vstack([basis, rest / length])
        nodes, vectors = linalg.eigh_tridiagonal(
            diagonal, beside[: len(diagonal) - 1], lapack_driver="stev"
        )
        yield centre * np.exp(nodes), vectors[0] ** 2


def _joint_rules(design: Design, estimator: Estimator) -> Iterator[Rule]:
    """Ever finer trapezoidal rules over all the totals at once, for any other estimator."""
    tail = 1e-12 * design.reliability**2
    for level in count():
        step = 0.9 / 1.4**level
        axes: list[Rule] = []
        for n in design.sizes:
            # sinh thins out the long tail, and offsets keep nodes off the line of equal totals.
            scale = n ** (1 / 6)
            low, high = np.arcsinh(_ends(n, tail) / scale)
            z = np.arange(low, high, step / scale / np.sqrt(n))
            z += (z[1] - z[0]) * len(axes) / np.pi
            u = scale * np.sinh(z)
            weights = np.cosh(z) * _density(n, u)
            axes.append((u, weights / weights.sum()))
        if np.prod([u.size for u, _ in axes]) > MOST_NODES:
            return
        reach = reduce(np.multiply.outer, [w * np.maximum(1, np.exp(-2 * u)) for u, w in axes])
        places = np.argwhere(reach > tail * step ** len(axes) / 10).T
        estimates = [
            estimator.reliability(
                [_sample(design, i, axes[i][0][at]) for i, at in enumerate(block)], design.system
            )
            for block in np.array_split(places, 1 + places.shape[1] // 2**14, axis=1)
        ]
        chances = np.prod([w[at] for (_, w), at in zip(axes, places, strict=True)], axis=0)
        yield np.concatenate(estimates), chances
