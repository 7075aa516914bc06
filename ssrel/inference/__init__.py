"""The likelihood, estimators and intervals: R from measurements.

One data set goes from `arguments` to `analysis`, as `samples`, a `question` and `sample_families`.
These are fitted as a `candidate`, whose `limits` are `exact` or from the `profile` likelihood; with
no family they are `empirical`. The `result` also holds the `diagnostics` and `cautions`.
"""

from ssrel._aliases import forwarded

__getattr__ = forwarded(__name__)
