"""The numerical functions that formulas are made of, each accurate in both tails."""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy  # loads scipy.special on first use, so that a worker starts sooner

from ssrel.core.types import Array


def _log_complement(z: Array, exp_z: Array) -> Array:
    """ln(1 - exp(-exp(z)))."""
    value = -np.log1p(1 / np.expm1(exp_z))
    return np.where(tiny, z, value) if (tiny := np.less(z, -700)).any() else value


def _reflect(exp_z: Array, log_complement: Array) -> Array:
    """ln(-ln(1 - p)), where z = ln(-ln p)."""
    value = np.log(-log_complement)
    return np.where(far, -exp_z, value) if (far := np.greater(exp_z, 700)).any() else value


def _softplus(z: Array) -> Array:
    """ln(1 + exp(z)). NumPy's `logaddexp` is several times slower."""
    value = np.log1p(np.exp(z))
    return np.where(far, z, value) if (far := np.greater(z, 700)).any() else value


def _logs(name: str, *args: Any) -> Array:
    """The logarithms of one of SciPy's incomplete integrals and of its complement."""
    below = np.asarray(getattr(scipy.special, name)(*args))
    above, far = np.asarray(1 - below), below > 0.99
    above[far] = getattr(scipy.special, f"{name}c")(*(a[far] for a in np.broadcast_arrays(*args)))
    return np.where(far, [np.log1p(-above), np.log(above)], [np.log(below), np.log1p(-below)])


def _log_betainc(a: Array, b: Array, z: Array, rest: Array) -> Array:
    """Of z and `rest`, which is 1 - z, the smaller has the digits."""
    low = z < rest
    logs = _logs("betainc", np.where(low, a, b), np.where(low, b, a), np.minimum(z, rest))
    return np.where(low, logs[0], logs[1])


_OWN: dict[str, Callable[..., Any]] = {
    "log_complement": _log_complement,
    "reflect": lambda z, exp_z, log_complement: _reflect(exp_z, log_complement),
    "softplus": _softplus,
    "odds": lambda z: 1.0 / np.expm1(z),  # of the chance exp(-z)
    "pair": np.add,  # two terms that nearly cancel, and so are added before any other
    "log_abs": lambda z: np.log(np.abs(z)),
    "log_gammainc": lambda a, z: _logs("gammainc", a, z)[0],
    "log_gammaincc": lambda a, z: _logs("gammainc", a, z)[1],
    "log_betainc": _log_betainc,
    "lambertw": lambda z, branch=0: scipy.special.lambertw(z, int(branch)).real,
    "where": lambda test, one, other: np.where(test > 0, one, other),
    "total": lambda terms, size: np.add.reduce(terms, axis=-1, keepdims=True),
    "peak": lambda terms: np.maximum.reduce(terms, axis=-1, keepdims=True),
}


def numerical_function(name: str) -> Callable[..., Any]:
    """The function of that name: one of ours, or else NumPy's or SciPy's."""
    return _OWN.get(name) or getattr(np, name, None) or getattr(scipy.special, name)
