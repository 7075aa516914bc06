"""Sampling schemes: how each draws a sample, and the terms that it gives the likelihood.

Whatever the distribution of X, its cumulative hazard -ln S(X) is a standard exponential variate,
and so is -ln F(X). So each scheme is drawn for the exponential, where it is simple, and then
carried over to X by the quantile function.

- `censoring`: complete samples, and type I, type II and progressive censoring.
- `hybrid`: censoring that has both a plan of failures and a time.
- `records_and_ranks`: records and ranked sets.

To add a scheme, write a subclass of `SamplingScheme` and list it in `SCHEMES`, at the foot of
this file. `TypeICensoring` is the one to copy.
"""

from ssrel.fitting.studies.sampling_schemes.censoring import (
    CompleteSample,
    ProgressiveCensoring,
    TypeICensoring,
    TypeIICensoring,
)
from ssrel.fitting.studies.sampling_schemes.hybrid import (
    AdaptiveCensoring,
    HybridCensoring,
    ProgressiveHybridCensoring,
)
from ssrel.fitting.studies.sampling_schemes.records_and_ranks import (
    LowerRecords,
    RankedSets,
    UpperRecords,
)
from ssrel.fitting.studies.scheme_base import SamplingScheme

SCHEMES: list[type[SamplingScheme]] = [
    CompleteSample,
    UpperRecords,
    LowerRecords,
    TypeIICensoring,
    TypeICensoring,
    ProgressiveCensoring,
    HybridCensoring,
    ProgressiveHybridCensoring,
    AdaptiveCensoring,
    RankedSets,
]
