"""The exact mean and MSE of an estimate of R, by quadrature in place of simulation.

A sample's total is Gamma(n) / power. So if an estimator reads only the totals, its mean and MSE
are integrals with one dimension for each sample. `risk_rules` gives ever finer rules for them, each
a list of estimates with their probabilities. They are tried in turn until the results settle.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ssrel.core.estimators.base import Estimator
from ssrel.core.io.errors import ConvergenceError, InputError, input_error
from ssrel.core.numerics.discrete_rules import DiscreteRule
from ssrel.core.power_model import PowerModel
from ssrel.core.risk_rules import ROUNDING, given_success, rules_for_estimate
from ssrel.core.systems import Between, Like

_TOLERANCE = 1e-7  # between successive rules; a tenth of the accuracy that is promised
_LEAST_RELIABILITY = 1e-100  # the rules reach tails of 1e-30 R**2, which must not underflow
# An estimate is rounded by about 1e-16 R. A root MSE below 3e-10 R then has fewer than six digits.
_LEAST_RELATIVE_MSE = 1e-19


@dataclass(frozen=True)
class Risk:
    """The mean, the bias and the mean squared error of an estimate of R."""

    mean: float
    bias: float
    mse: float


def exact_risk(design: PowerModel, estimator: Estimator) -> Risk:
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
    >>> risk = exact_risk(PowerModel(InverseRayleigh(1), Like(), (2, 3), (30, 30)), MLE())
    >>> round(risk.mean, 4), round(risk.mse, 6)
    (0.4016, 0.003799)
    """
    if not isinstance(design, PowerModel):
        raise InputError("an exact risk needs a study of `powers`, whose baseline is known")
    if not isinstance(design.system, Like | Between):
        raise input_error("the system for an exact risk", "between or of like parts", design.system)
    design.check({type(estimator).__name__: estimator})
    estimator = design.prepared(estimator)
    if estimator.needs != {"total"}:
        raise InputError(f"an exact risk needs an estimator that reads only totals: {estimator}")
    if design.reliability < _LEAST_RELIABILITY:
        least = f"at least {_LEAST_RELIABILITY:g}"
        raise input_error("R for an exact risk", least, design.reliability)

    risk = _settled_risk(rules_for_estimate(design, estimator), design.reliability)
    if risk is None:
        raise ConvergenceError(f"the risk of {estimator} did not converge at sizes {design.sizes}")
    return risk


def exact_columns(design: PowerModel, estimator: Estimator) -> dict[str, float]:
    """The exact mean and MSE for a study's table, or NaN where there are none."""
    missing = {"exact_mean": np.nan, "exact_mse": np.nan}
    try:
        risk = exact_risk(design, estimator)
    except (InputError, ConvergenceError):
        return missing
    if risk.mse <= _LEAST_RELATIVE_MSE * design.reliability**2:
        return missing
    return {"exact_mean": risk.mean, "exact_mse": risk.mse}


@np.errstate(all="ignore")  # an estimate that fails becomes NaN, and is weighed
def _settled_risk(rules: Iterable[DiscreteRule], truth: float) -> Risk | None:
    """The risk once three rules in a row agree, since two may do so by luck."""
    previous = None
    agreements = 0
    for rule in rules:
        risk = _risk_by_rule(rule, truth)
        if previous is not None and _agree(risk, previous, truth):
            agreements += 1
        else:
            agreements = 0
        if agreements == 2:
            return risk
        previous = risk
    return None


def _risk_by_rule(rule: DiscreteRule, truth: float) -> Risk:
    estimates, weights = given_success(rule)
    errors = estimates - truth
    return Risk(
        mean=float(np.sum(weights * estimates)),
        bias=float(np.sum(weights * errors)),
        mse=float(np.sum(weights * errors**2)),
    )


def _agree(risk: Risk, previous: Risk, truth: float) -> bool:
    root_mse = np.sqrt(risk.mse)
    rounding = ROUNDING * truth
    # A change in the bias is one in the mean too, so it has to be small beside both.
    allowed_in_bias = _TOLERANCE * min(abs(risk.mean), root_mse) + rounding
    allowed_in_root_mse = _TOLERANCE * root_mse + rounding
    return bool(
        abs(risk.bias - previous.bias) <= allowed_in_bias
        and abs(root_mse - np.sqrt(previous.mse)) <= allowed_in_root_mse
    )
