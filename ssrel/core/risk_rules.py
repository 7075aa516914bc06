"""Quadrature rules for the distribution of an estimate of R that reads only the samples' totals.

The variable of integration is u = ln(power * total / n). Its density is in proportion to
exp(n (u - exp(u))), so it peaks at 0, is about 1 / sqrt(n) wide, and has no heavy tail.

A plug-in estimate is a smooth function of the log powers, however roughly these depend on the
data. So each estimated power's distribution is resolved in one dimension, and a few Gauss nodes
then stand in for it. Any other estimator takes a trapezoidal rule over all the totals at once.

References
----------
Trefethen, L. N. and Weideman, J. A. C. (2014). The exponentially convergent trapezoidal rule.
SIAM Review 56, 385-458.
"""

from collections.abc import Iterator
from functools import reduce
from itertools import count

import numpy as np
from numpy.polynomial import legendre
from scipy import special

from ssrel.core.estimators.base import Estimator, PlugIn
from ssrel.core.estimators.sample import Sample
from ssrel.core.io.errors import ConvergenceError, InputError
from ssrel.core.numerics.discrete_rules import DiscreteRule, gauss_rules
from ssrel.core.power_model import PowerModel
from ssrel.core.types import Array, Flags

ROUNDING = 4 * np.finfo(float).eps  # the relative error that a few operations leave
_NEGLIGIBLE_FAILURE = 1e-9  # far below the accuracy that is promised for a risk

# For one estimated power. Lobatto's rule has a node at each end of a panel, so no jump can hide.
_NODES = np.r_[-1, special.roots_jacobi(14, 1, 1)[0], 1]
# Values at the nodes, times this matrix, are the coefficients of their Legendre series.
_TO_SERIES = np.linalg.inv(legendre.legvander(_NODES, _NODES.size - 1)).T
_WEIGHTS = _TO_SERIES[:, 0]
_PARTS = 8  # a rough panel is split into this many
_MOST_SPLITS = 12  # by then a jump lies within about 1e-11 of a first panel's width
_MOST_PANELS = 10_000  # so many rough ones mean noise, which splitting will not cure
_SMOOTH = 1e-9  # the error that is allowed in a log power, as a share of its spread
_GAUSS_SIZES = (6, 8, 11, 16, 23, 32, 45, 64, 90, 128, 180)  # each about sqrt(2) times the last

# For all the totals at once. These limit the time, and the memory that an estimator takes.
_MOST_NODES = 6_000_000
_NODES_AT_ONCE = 2**14


def rules_for_estimate(design: PowerModel, estimator: Estimator) -> Iterator[DiscreteRule]:
    """Ever finer rules for the estimate of R. It is NaN at a node where the estimator fails."""
    if isinstance(estimator, PlugIn) and _is_separable(estimator):
        yield from _product_rules(design, estimator)
    yield from _joint_rules(design, estimator)


def given_success(rule: DiscreteRule) -> DiscreteRule:
    """The rule without the nodes at which the estimator fails, which must be negligible."""
    values, weights = rule
    succeeds = np.isfinite(values)
    failure = weights[~succeeds].sum() / weights.sum()
    if failure > _NEGLIGIBLE_FAILURE:
        raise InputError(
            f"the estimator fails, as with a negative power, with probability {failure:.2g}, "
            "so it has no exact risk"
        )
    return DiscreteRule(values[succeeds], weights[succeeds] / weights[succeeds].sum())


def _sample_at(design: PowerModel, position: int, u: Array) -> Sample:
    source = design.sources[position]
    n = design.sizes[position]
    return Sample(source, n, position, total=n * np.exp(u) / source.power)


def _density(n: int, u: Array) -> Array:
    """The density of u, up to a constant."""
    return np.exp(n * (u - np.expm1(u)))


def _range_of_u(n: int, tail: float) -> Array:
    """The ends beyond which u has a probability of `tail`."""
    # A squared error can grow as 1 / total**2, which weighs the lower tail as if n were 2 less.
    lowest = special.gammaincinv(max(n - 2, 1), tail)
    highest = special.gammainccinv(n, tail)
    return np.log([lowest / n, highest / n])


def _is_separable(estimator: PlugIn) -> bool:
    """Whether it leaves each power to its own sample, and R to the system's formula."""
    own_class = type(estimator)
    return own_class.powers is PlugIn.powers and own_class.reliability is PlugIn.reliability


def _product_rules(design: PowerModel, estimator: PlugIn) -> Iterator[DiscreteRule]:
    """R at every combination of the Gauss nodes of the estimated powers."""
    positions = range(len(design.sizes))
    sequences = [_gauss_rules_for_power(_power_rule(design, estimator, i)) for i in positions]
    for axes in zip(*sequences, strict=True):
        powers = np.ix_(*(axis.values for axis in axes))  # each along a dimension of its own
        weights = reduce(np.multiply.outer, [axis.weights for axis in axes])
        yield DiscreteRule(np.asarray(design.system.reliability(powers)), weights)


def _gauss_rules_for_power(rule: DiscreteRule) -> Iterator[DiscreteRule]:
    """Ever longer Gauss rules in the logarithm of a power."""
    centre = rule.values[np.argmax(rule.weights)]
    of_logs = DiscreteRule(np.log(rule.values / centre), rule.weights)
    for logs, weights in gauss_rules(of_logs, _GAUSS_SIZES):
        yield DiscreteRule(centre * np.exp(logs), weights)


def _power_rule(design: PowerModel, estimator: PlugIn, position: int) -> DiscreteRule:
    """The distribution of one estimated power, from panels that are split where it is rough."""
    n = design.sizes[position]
    low, high = _range_of_u(n, tail=1e-30 * design.reliability**2)  # below any MSE with digits
    edge_count = 50 + int((high - low) * np.sqrt(n) / 2)  # under two standard deviations apart
    edges, width = np.linspace(low, high, edge_count, retstep=True)
    starts = edges[:-1]

    kept_powers = []
    kept_weights = []
    for splits in range(_MOST_SPLITS + 1):
        u = starts[:, None] + width * (_NODES + 1) / 2  # a row for each panel
        (powers,) = estimator.powers([_sample_at(design, position, u.ravel())])
        powers = np.broadcast_to(powers, u.size).reshape(u.shape)
        weights = width * _WEIGHTS * _density(n, u)
        # A failure gets a logarithm that no float has, so that its edge counts as a jump.
        logs = np.nan_to_num(np.log(powers), nan=-1000)
        if splits == 0:
            spread = np.average(abs(logs - np.average(logs, weights=weights)), weights=weights)

        done = _is_smooth(logs, spread, splits) | (splits == _MOST_SPLITS)
        kept_powers.append(powers[done].ravel())
        kept_weights.append(weights[done].ravel())
        if done.all():
            break
        width /= _PARTS
        starts = np.add.outer(starts[~done], width * np.arange(_PARTS)).ravel()
        if starts.size >= _MOST_PANELS:
            raise ConvergenceError(f"{estimator} is too rough a function of the total to integrate")
    return given_success(DiscreteRule(np.concatenate(kept_powers), np.concatenate(kept_weights)))


def _is_smooth(logs: Array, spread: float, splits: int) -> Flags:
    """For each panel, whether the Legendre series of the log power ends in small coefficients."""
    roughness = abs((logs - logs[:, :1]) @ _TO_SERIES[:, -2:]).sum(axis=1)
    rounding = 8 * ROUNDING * (1 + abs(logs).max(axis=1))
    # A narrower panel holds less probability, and so may be rougher.
    return roughness <= (_SMOOTH * spread + rounding) * _PARTS**splits


def _joint_rules(design: PowerModel, estimator: Estimator) -> Iterator[DiscreteRule]:
    """Ever finer trapezoidal rules over all the totals at once, until they grow too large."""
    tail = 1e-12 * design.reliability**2
    for level in count():
        step = 0.9 / 1.4**level  # in standard deviations of u
        axes = [_trapezoidal_rule(n, step, tail, i) for i, n in enumerate(design.sizes)]
        if np.prod([axis.values.size for axis in axes]) > _MOST_NODES:
            return
        u, weights = _grid(axes, negligible=tail * step ** len(axes) / 10)
        estimates = []
        for block in np.array_split(u, 1 + weights.size // _NODES_AT_ONCE, axis=1):
            samples = [_sample_at(design, position, row) for position, row in enumerate(block)]
            estimates.append(estimator.reliability(samples, design.system))
        yield DiscreteRule(np.concatenate(estimates), weights)


def _trapezoidal_rule(n: int, step: float, tail: float, position: int) -> DiscreteRule:
    """A rule for one u. Equal steps in z, where u = scale sinh(z), thin out its long lower tail."""
    scale = n ** (1 / 6)
    low, high = np.arcsinh(_range_of_u(n, tail) / scale)
    z = np.arange(low, high, step / scale / np.sqrt(n))
    # An estimator may have a kink where totals are equal. An offset keeps the nodes off that line.
    z += (z[1] - z[0]) * position / np.pi
    u = scale * np.sinh(z)
    weights = np.cosh(z) * _density(n, u)
    return DiscreteRule(u, weights / weights.sum())


def _grid(axes: list[DiscreteRule], negligible: float) -> DiscreteRule:
    """The combinations of the axes' nodes that can matter. Its values have a row for each axis."""
    # A node counts for its weight, times the 1 / total**2 by which a squared error can grow.
    importances = [weights * np.maximum(1, np.exp(-2 * u)) for u, weights in axes]
    kept = np.nonzero(reduce(np.multiply.outer, importances) > negligible)
    values = [axis.values[indices] for axis, indices in zip(axes, kept, strict=True)]
    weights = [axis.weights[indices] for axis, indices in zip(axes, kept, strict=True)]
    return DiscreteRule(np.array(values), np.prod(weights, axis=0))
