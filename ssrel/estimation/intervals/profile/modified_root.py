"""Barndorff-Nielsen's modified likelihood root r*, by the tangent exponential model.

Let t0 be the maximum of the log-likelihood l, and t its maximum among the parameters that give a
certain R. The signed root r = +-sqrt(2 (l(t0) - l(t))) is about standard normal at the true R. In
small samples it is biased, mostly because a fitted spread is too small, and the lower bound that
it gives is then too high. This removes the bias:

    r* = r + ln(q / r) / r,

    q = det[phi(t0) - phi(t), phi'(t) N] / det[phi'(t0)] * sqrt(det[j(t0)] / det[N' J(t) N]).

The columns of N are the nuisance directions at t, along which R stays level. j is the observed
information, and J is minus the Hessian of the Lagrangian that holds R fixed. All derivatives are
in uncorrelated standard errors, so that det[j(t0)] is 1.

phi is the canonical parameter of the exponential family that is tangent to the model at the data.
It is the derivative of l with respect to the data, along the directions in which they would move
with each parameter if they kept their quantiles. So it needs nothing but the likelihood and the
quantile function.

References
----------
Barndorff-Nielsen, O. E. (1986). Inference on full or partial parameters based on the standardized
signed log likelihood ratio. Biometrika 73, 307-322.

Fraser, D. A. S., Reid, N. and Wu, J. (1999). A simple general formula for tail probabilities for
frequentist and Bayesian inference. Biometrika 86, 249-264.
"""

import numpy as np

from ssrel.core.types import Array
from ssrel.estimation.intervals.profile.central_differences import STEP
from ssrel.estimation.models.fitted_model import FittedModel
from ssrel.fitting.likelihood import Likelihood

_MOST_VALUES_AT_ONCE = 2**17  # With larger samples the points are taken singly, to bound memory.


class TangentModel:
    """The tangent exponential model of one fit."""

    def __init__(self, model: FittedModel) -> None:
        self._fit = model.fit
        self._size = model.fit.theta.size
        self._on_moved_data = _likelihood_of_moved_data(model)

    def corrections(
        self, theta: Array, roots: Array, r_gradient: Array, lagrangian_hessian: Array
    ) -> Array:
        """r* - r at each row of `theta`, where r is `roots`.

        `r_gradient` is the gradient there of R, or of any function that rises with R.
        """
        phi, jacobian = self._canonical_parameter(np.vstack([self._fit.theta, theta]))
        phi_at_maximum, phi_at_theta = phi[0], phi[1:]
        jacobian_at_maximum, jacobian_at_theta = jacobian[0], jacobian[1:]

        # The first column of this orthogonal matrix is along the gradient, so the others are N.
        rotation, _ = np.linalg.qr(np.nan_to_num(r_gradient)[..., None], "complete")
        nuisance = rotation[..., 1:]

        numerator = np.dstack([phi_at_maximum - phi_at_theta, jacobian_at_theta @ nuisance])
        log_ratio = _log_determinant(numerator) - _log_determinant(jacobian_at_maximum)
        information = np.nan_to_num(-nuisance.mT @ lagrangian_hessian @ nuisance)
        # A negative eigenvalue shows that t is no maximum, and rightly makes the result NaN.
        log_information = np.log(np.linalg.eigvalsh(information)).sum(axis=-1)
        log_q = log_ratio - log_information / 2
        return (log_q - np.log(abs(roots))) / roots

    def _canonical_parameter(self, theta: Array) -> tuple[Array, Array]:
        """phi and its Jacobian at each row, but for a common factor that cancels in q."""
        values_at_once = self._on_moved_data.width * len(theta) * self._size
        if len(theta) > 1 and values_at_once > _MOST_VALUES_AT_ONCE:
            by_row = [self._canonical_parameter(row[None]) for row in theta]
            phis, jacobians = zip(*by_row, strict=True)
            return np.concatenate(phis), np.concatenate(jacobians)
        log_likelihood, gradient, _ = self._on_moved_data.derivatives(theta[:, None])
        ahead, behind = slice(self._size), slice(self._size, None)
        phi = log_likelihood[:, ahead] - log_likelihood[:, behind]
        jacobian = (gradient[:, ahead] - gradient[:, behind]) @ self._fit.basis
        return phi, jacobian


def _log_determinant(matrices: Array) -> Array:
    return np.linalg.slogdet(matrices).logabsdet


def _likelihood_of_moved_data(model: FittedModel) -> Likelihood:
    """The likelihood of copies of the data, moved a step ahead with each parameter, then back."""
    basis = model.fit.basis
    steps = STEP * np.concatenate([basis.T, -basis.T])
    return model.likelihood.at_same_quantiles(model.fit.theta, model.fit.theta + steps)
