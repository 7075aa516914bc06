"""The simulation engine: draw (`sampling`), estimate and count (`tally`), measure (`summary`)."""

import operator
from collections.abc import Mapping
from functools import reduce
from typing import TYPE_CHECKING, Any

from ssrel.inference.estimators import Estimator
from ssrel.simulation.design import Design
from ssrel.simulation.summary import summarise
from ssrel.simulation.tally import Job

if TYPE_CHECKING:
    import pandas as pd


def measure(
    design: Design,
    estimators: Mapping[str, Estimator],
    replications: int,
    seed: int,
    **options: Any,
) -> "pd.DataFrame":
    """Simulate one design in this process, with all estimators on the same samples.

    `options` are the remaining fields of `Job`.
    """
    import pandas as pd  # here, so that workers start without it

    design.check(estimators)
    job = Job(design, estimators, replications, seed, **options)
    return pd.DataFrame(summarise(job, reduce(operator.add, map(job.run_piece, job.pieces))))
