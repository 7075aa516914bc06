"""What `ssrel.estimate` accepts and refuses."""

import numpy as np
import pandas as pd
import pytest

import ssrel
from ssrel.core.io.errors import InputError
from tests.estimation.examples import BOLTS, LOADS, X, Y, Z, answer, estimate


@pytest.mark.parametrize(
    "x, options, message",
    [
        ([1.0], {}, "at least 2 numbers"),
        (["1", "2"], {}, "at least 2 numbers"),
        (np.ones((3, 2)), {}, "at least 2 numbers"),
        ([1, [2, 3]], {}, "at least 2 numbers"),
        ([1, np.nan, 3], {}, "strength, index 1: values must be finite"),
        (np.ma.masked_equal([1, 2, 3], 3), {}, "index 2"),
        ([4, 0, -1], {"family": "weibull"}, "index 1: weibull needs positive values; got 0"),
        ([2, 2], {"family": "normal", "separate": True}, "strength are all equal"),
        ([1, 2], {"censored": {"strength": [1, 1]}}, "every value of strength is censored"),
        ([1, 2], {"censored": {"strength": [0, 2]}}, "2 True or False flags"),
        ([1, 2], {"censored": {"upper": [0, 1]}}, "a role in censored"),
        ([1, 2], {"censored": [0, 1]}, "a dict of flags"),
        ([1, 2], {"censored": {"strength": [0, 1]}, "family": "empirical"}, "fitted family"),
        (X, {"family": "weibul"}, "did you mean 'weibull'"),
        (X, {"family": "weibull", "known": {"rate": 1}}, "one of shape"),
        (X, {"family": "weibull", "estimator": "umvue"}, "needs shape to be known"),
        (X, {"known": {"shape": 1}}, "known needs a fitted family"),
        (X, {"confidence_level": 95}, "confidence_level"),
        (X, {"prior": 1}, "prior"),
        (X, {"upper": Z, "s": 1, "k": 2}, "upper cannot"),
        ([X, Z], {}, "give s"),
    ],
)
def test_bad_input_is_refused_by_name(x, options, message):
    with pytest.raises(InputError, match=message):
        ssrel.estimate(x, Y, **options)


def test_a_formula_or_a_model_gives_what_its_named_family_gives():
    common, separate = (
        estimate(BOLTS, LOADS, family="weibull", separate=each) for each in (False, True)
    )
    texts = ["1-exp(-(x/a)^c)", "1-exp(-(x/b)^c)"]
    for family in (texts, ssrel.Model(*texts), ssrel.Model("weibull", "weibull")):
        result = estimate(BOLTS, LOADS, family=family)
        assert answer(result) == pytest.approx(answer(common), rel=1e-6)
        assert result.separate == pytest.approx(common.separate, rel=1e-5)
    assert answer(estimate(BOLTS, LOADS, family=texts[0])) == pytest.approx(
        answer(separate), rel=1e-6
    )
    loaded = estimate(BOLTS, family=ssrel.Model("weibull", 430))
    assert answer(loaded) == pytest.approx(answer(estimate(BOLTS, 430, family="weibull")))


@pytest.mark.parametrize(
    "samples, options, message",
    [
        ([BOLTS], {}, "give the stress"),
        ([BOLTS, np.nan], {}, "finite number"),
        ([BOLTS, "normal(mean=400)"], {}, "no value for sigma"),
        ([BOLTS, LOADS], {"family": "gumbel_min"}, "takes 'gumbel-min'"),
        ([BOLTS, 560], {"upper": 420}, "upper must be above the load"),
        ([pd.Series(BOLTS).describe(), 430], {}, "as a summary"),
        ([BOLTS, LOADS], {"family": ssrel.Model("weibull", 430)}, "stress is a fixed load"),
        ([[BOLTS, BOLTS], LOADS], {"family": ssrel.Model("weibull", "weibull")}, "data must match"),
        (
            [BOLTS, LOADS],
            {"family": ssrel.Model("weibull", "weibull"), "upper": 900},
            "data must match",
        ),
        ([BOLTS, LOADS], {"family": "weibull", "known": 5}, "known must be a dict"),
        ([BOLTS, LOADS], {"allowable": "B"}, "strengths alone"),
        ([BOLTS], {"allowable": "B"}, "at least 29 specimens"),
        ([BOLTS], {"allowable": "C"}, "a probability, A"),
        ([BOLTS, LOADS], {"family": ["weibull"] * 3}, "one for each of the 2"),
        ([BOLTS, LOADS], {"family": "exp(-a*x)"}, "not a distribution function"),
        ([BOLTS, LOADS], {"family": "weibull(scale=500)"}, "no parameter to differ in"),
        ([BOLTS, LOADS], {"family": "weibull-3", "known": {"location": 400}}, "values above 400"),
        ([BOLTS, LOADS], {"records": "upper"}, "index 2: each upper record"),
        (
            [BOLTS, LOADS],
            {"counts": {"stress": LOADS / 7}},
            "index 0: a count must be a whole number",
        ),
        ([BOLTS, LOADS], {"up_to": {"strength": LOADS}}, "high end"),
        (
            [BOLTS, LOADS],
            {"censored": {"stress": LOADS > 0}, "failed": {"stress": LOADS > 0}},
            "not both",
        ),
        ([BOLTS, LOADS], {"failed": {"strength": BOLTS < 0}, "family": "weibull"}, "known shape"),
        ([{"mean": 500, "sd": 30}, LOADS], {}, "mean, sd and n"),
        ([{"mean": 500, "sd": 30, "n": 9}, LOADS], {"family": "weibull"}, "values themselves"),
    ],
)
def test_bad_input_about_loads_and_kinds_of_sample_is_refused_by_name(samples, options, message):
    with pytest.raises(InputError, match=message):
        estimate(*samples, **options)
