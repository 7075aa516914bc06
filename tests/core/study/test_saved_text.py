"""The text by which saved results are found is part of their format."""

import pytest

import ssrel
from ssrel.core.estimators.classical import MLE, Moments
from ssrel.core.estimators.shrinkage import Shrinkage, Thompson
from ssrel.core.study.power_study import POWER_ESTIMATORS
from ssrel.core.study.saved_text import saved_text


def test_every_named_estimator_keeps_its_text():
    assert {name: saved_text(estimator) for name, estimator in POWER_ESTIMATORS.items()} == {
        "mle": "MLE()",
        "unbiased": "Unbiased()",
        "moments": "Moments()",
        "least-squares": "LeastSquares()",
        "percentile": "LeastSquares()",
        "umvue": "UMVUE()",
        "empirical": "Empirical()",
    }


def test_shrinkage_keeps_its_text():
    text = "Shrinkage(weight=Thompson(factor=0.01), prior=Moments(), base=Unbiased())"
    assert saved_text(Shrinkage(Thompson(0.01), Moments())) == text
    text = "Shrinkage(weight='B(1,n)', prior=(2.5, 1.0), base=MLE())"
    assert saved_text(Shrinkage("B(1,n)", (2.5, 1.0), MLE())) == text


class OwnShrinkage(Shrinkage):
    pass


OWN_FUNCTION = ssrel.estimator(lambda sample: sample.n / sample.total)


@pytest.mark.parametrize("own", [OWN_FUNCTION, Shrinkage(0.5, OWN_FUNCTION), OwnShrinkage(0.5, 1)])
def test_a_users_code_has_no_text(own):
    assert saved_text(own) is None
