"""Whether a sample's largest values are equal more often than rounding can explain.

A test that stops at a limit leaves its run-outs all at that value. But rounding makes ties too.
Near the top of a sample the values thin out about exponentially, so when they are rounded to a
step h, each step holds a share q of the step below it. The chance that the highest step to be
reached holds exactly m values is then about

    (1 - q)^m / (m ln(1 / q)).

The share q is estimated from the values next below the tied ones. A limit is also a round number
as a rule, and a measured value only by luck, so the chance is multiplied by that of such luck.
"""

import math
from decimal import Decimal

import numpy as np

from ssrel.core.types import Array
from ssrel.fitting.censored_sample import CensoredSample

# Both are judgements. `python -m benchmarks.coverage 1000 ties` measures the rule both ways.
_TOO_UNLIKELY = 0.01
_NEIGHBOURS = 5  # so many values below the tied ones show how fast the sample thins out

_MOST_ENTRIES = 200  # of the largest. They show the rounding as well as a million would.


def suspicious_ties(sample: CensoredSample) -> int:
    """How many specimens share the largest value, if they look like run-outs; otherwise 0."""
    if sample.summary or not sample.exact[-1]:
        return 0
    measured = sample.values[sample.exact]
    lowest = measured[measured < measured[-1]][-_MOST_ENTRIES:].min(initial=measured[-1])
    upper = sample.exact & (sample.values >= lowest)
    values, which = np.unique(sample.values[upper], return_inverse=True)
    counts = np.bincount(which, sample.counts[upper])
    # If every value stands for several specimens, the largest may do so as well.
    repeats = counts / counts.min()
    if repeats[-1] < 2:
        return 0
    step = _rounding_step(values, has_other_ties=bool((repeats[:-1] > 1).any()))
    luck = min(1, step / _last_digit(values[-1]))
    is_suspicious = _chance_of_tie(values, repeats, step) * luck < _TOO_UNLIKELY
    return round(counts[-1]) if is_suspicious else 0


def _last_digit(value: float) -> float:
    """The place of the last digit that is not zero, such as 10 for 560 and 0.01 for 3.25."""
    return 10.0 ** int(Decimal(f"{value:.12g}").normalize().as_tuple().exponent)


def _rounding_step(values: Array, has_other_ties: bool) -> float:
    """The step to which the distinct values were rounded.

    Their digits show it, unless the unit was changed afterwards. Other ties reveal such a grid,
    and then the least gap is taken for the step.
    """
    least_gap = float(np.diff(values).min())
    if has_other_ties:
        return least_gap
    return min(least_gap, *map(_last_digit, values))


def _chance_of_tie(values: Array, counts: Array, step: float) -> float:
    """The formula at the top of this file, for distinct rising values with their counts."""
    neighbours_so_far = counts[-2::-1].cumsum()
    depth = 2 + int(np.searchsorted(neighbours_so_far, _NEIGHBOURS))
    top_values, top_counts = values[-depth:], counts[-depth:]
    # The tied values count once, lest a pile of run-outs pass for a tail that is thick.
    top_counts = np.append(top_counts[:-1], 1)
    mean_steps = np.average(top_values - top_values[0], weights=top_counts) / step
    # A geometric number of steps with the ratio q has the mean q / (1 - q).
    one_less_q = 1 / (1 + mean_steps)
    tied = counts[-1]
    return float(one_less_q**tied / (tied * math.log1p(1 / mean_steps)))
