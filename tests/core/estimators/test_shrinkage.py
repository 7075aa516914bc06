import numpy as np
import pytest
from scipy import special

from ssrel import ExponentiatedWeibull, InverseChen, InverseRayleigh
from ssrel.core.estimators.classical import Moments
from ssrel.core.estimators.sample import Sample
from ssrel.core.estimators.shrinkage import SIZE_WEIGHTS, Shrinkage, Thompson
from ssrel.core.io.errors import InputError
from ssrel.core.systems import Like

FAMILY = ExponentiatedWeibull(2, theta=3)
X = np.array([1.1, 0.62, 1.45, 0.93, 1.21, 0.8, 1.02])


def sample(source=FAMILY, position=0):
    return Sample(source, len(X), position, t=source.to_exponential(X)[:, None])


def test_beta_weights_match_the_beta_function():
    assert SIZE_WEIGHTS["B(1,n)"](30) == pytest.approx(special.beta(1, 30))
    assert SIZE_WEIGHTS["B(n+1,1)/B(n,1)"](30) == pytest.approx(
        special.beta(31, 1) / special.beta(30, 1)
    )


@pytest.mark.parametrize(
    ("weight", "expected"),
    [
        (0.3, 0.3),
        ("exp(-n)", 4.5399930e-5),
        ("exp(-n)/n", 4.5399930e-6),
        ("sin(n)/n", -0.054402111),
        ("|sin(n)/n|^(1/3)", 0.37891219),
        (Thompson(0.01), 0.01 * 1 / (1 + 9 / 8)),
    ],
)
def test_weights_match_hand_values(weight, expected):
    # The unbiased estimate is 3 and the prior is 2, so the result is 2 plus the weight.
    ten = Sample(FAMILY, 10, total=np.array([3.0]))
    assert Shrinkage(weight, 2.0).power(ten)[0] - 2 == pytest.approx(expected, rel=1e-7)


def test_prior_is_a_number_one_for_each_sample_or_an_estimator():
    assert Shrinkage(0, (4.0, 9.0)).power(sample(position=1))[0] == 9
    assert Shrinkage(0, Moments()).power(sample()) == Moments().power(sample())
    with pytest.raises(InputError, match="one number for each sample"):
        Shrinkage(0, (1.0, 2.0, 3.0)).check(Like(), [FAMILY] * 2)


def test_two_negative_powers_fail_though_their_ratio_is_positive():
    tiny = [Sample(InverseRayleigh(1), 10, total=np.array([0.01, 9.0]))] * 2
    np.testing.assert_equal(Shrinkage("sin(n)/n", 1.0).reliability(tiny, Like()), [np.nan, 0.5])


def test_moments_are_refused_without_a_mean():
    with pytest.raises(InputError, match="finite mean"):
        Shrinkage(0.1, Moments()).check(Like(), [InverseChen(1, beta=0.8)] * 2)
