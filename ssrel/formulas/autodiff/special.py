"""The numerical function behind each operation of a graph, accurate in both tails.

Most operations are NumPy's or SciPy's functions of the same name. The rest are here. Three are
written for a probability p that is known on the log-log scale, z = ln(-ln p):

    log_complement(z)    ln(1 - p)
    reflect(z)           ln(-ln(1 - p)), which is 1 - p on the same scale
    odds(-ln p)          p / (1 - p)

References
----------
Mächler, M. (2012). Accurately computing log(1 - exp(-|a|)). A vignette of the R package Rmpfr.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy  # loads scipy.special on first use, so that a worker starts sooner

from ssrel.core.types import Array

# exp(z) overflows or loses digits a little beyond z = 700 or -700. There the functions below
# equal their asymptotes to the last digit. Such values are rare, so `np.where` is mostly skipped.
_FAR = 700

# Above this probability, 1 - p would lose more than two digits. SciPy's own complement is then
# worth its cost.
_NEAR_ONE = 0.99


def _log_complement(z: Array, exp_z: Array) -> Array:
    """ln(1 - p) = -ln(1 + odds). Where p is all but 1, 1 - p = -ln p, whose logarithm is z."""
    value = -np.log1p(_odds(exp_z))
    near_one = np.less(z, -_FAR)
    return np.where(near_one, z, value) if near_one.any() else value


def _reflect(z: Array, exp_z: Array, log_complement: Array) -> Array:
    """ln(-ln(1 - p)). Where p is all but 0, -ln(1 - p) = p, whose logarithm is -exp(z)."""
    value = np.log(-log_complement)
    near_zero = np.greater(exp_z, _FAR)
    return np.where(near_zero, -exp_z, value) if near_zero.any() else value


def _odds(minus_log_p: Array) -> Array:
    """p / (1 - p) = 1 / (1/p - 1), in which `expm1` finds 1/p - 1 without cancelling."""
    return 1.0 / np.expm1(minus_log_p)


def _softplus(z: Array) -> Array:
    """ln(1 + exp(z)). NumPy's `logaddexp` is several times slower."""
    value = np.log1p(np.exp(z))
    large = np.greater(z, _FAR)
    return np.where(large, z, value) if large.any() else value


def _where(test: Array, if_positive: Array, otherwise: Array) -> Array:
    return np.where(test > 0, if_positive, otherwise)


class _LogTails(NamedTuple):
    """ln p and ln(1 - p)."""

    lower: Array
    upper: Array


def _log_tails(
    integral: Callable[..., Array], complement: Callable[..., Array], *args: Array
) -> _LogTails:
    """The logarithms of an incomplete integral and of its complement, both from the smaller."""
    lower = np.asarray(integral(*args))
    upper = np.asarray(1 - lower)
    near_one = lower > _NEAR_ONE
    upper[near_one] = complement(*(arg[near_one] for arg in np.broadcast_arrays(*args)))
    return _LogTails(
        lower=np.where(near_one, np.log1p(-upper), np.log(lower)),
        upper=np.where(near_one, np.log(upper), np.log1p(-lower)),
    )


def _log_gamma_tails(shape: Array, z: Array) -> _LogTails:
    return _log_tails(scipy.special.gammainc, scipy.special.gammaincc, shape, z)


def _log_betainc(a: Array, b: Array, z: Array, one_minus_z: Array) -> Array:
    """ln I_z(a, b). Of z and 1 - z the smaller has the digits, and I_z(a, b) = 1 - I_1-z(b, a)."""
    z_is_smaller = z < one_minus_z
    tails = _log_tails(
        scipy.special.betainc,
        scipy.special.betaincc,
        np.where(z_is_smaller, a, b),
        np.where(z_is_smaller, b, a),
        np.minimum(z, one_minus_z),
    )
    return np.where(z_is_smaller, tails.lower, tails.upper)


_OWN_FUNCTIONS: dict[str, Callable[..., Array]] = {
    "log_complement": _log_complement,
    "reflect": _reflect,
    "odds": _odds,
    "softplus": _softplus,
    "log_abs": lambda z: np.log(np.abs(z)),
    "log_gammainc": lambda shape, z: _log_gamma_tails(shape, z).lower,
    "log_gammaincc": lambda shape, z: _log_gamma_tails(shape, z).upper,
    "log_betainc": _log_betainc,
    "lambertw": lambda z, branch=0: scipy.special.lambertw(z, int(branch)).real,
    "where": _where,
    # Two large terms that nearly cancel. As a node of their own they are added before any other.
    "pair": np.add,
    # The sum and the maximum over a sample, whose observations lie along the last axis.
    "total": lambda values, size: np.add.reduce(values, axis=-1, keepdims=True),
    "peak": lambda values: np.maximum.reduce(values, axis=-1, keepdims=True),
}


def numerical_function(op: str) -> Callable[..., Array]:
    """The function of that name: one of ours, or else NumPy's, or else SciPy's."""
    if op in _OWN_FUNCTIONS:
        return _OWN_FUNCTIONS[op]
    if hasattr(np, op):
        return getattr(np, op)
    return getattr(scipy.special, op)
