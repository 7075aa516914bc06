"""The result as an object, as text and as a row."""

import json
import pickle
import re

from tests.estimation.examples import BOLTS, estimate


def test_an_estimate_survives_pickling():
    result = estimate(BOLTS, 430, family="weibull")
    assert pickle.loads(pickle.dumps(result)) == result


def test_the_details_are_in_no_output():
    result = estimate(BOLTS, 430, family="weibull")
    assert list(result.details.samples) == ["strength"]
    assert result.details.distributions["stress"] == 430
    assert "details" not in json.loads(json.dumps(result.to_dict()))


def test_the_docstring_describes_every_field():
    result = estimate(BOLTS, 430, family="empirical")
    assert re.findall(r"^ *(\w+) : ", result.__doc__, re.MULTILINE) == list(result.to_dict())
