"""The ways in which a table may have been computed.

A procedure is either the method as the paper's text states it, or a departure from that method.
Both are held in a `Departure`, and the stated method always comes first in a list of them.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from ssrel.core.engine.protocol import Design
from ssrel.core.estimators.base import Estimator

STATED = 0  # the place of the stated method in a list of procedures

PAPER_REPLICATIONS = 1000  # what the book's papers state
# The audit's own run. With 20 times a paper's replications, it widens a tolerance by only 2.5%.
REPLICATIONS = 20_000
SEED = 1


@dataclass(frozen=True)
class AuditedInterval:
    """An interval whose coverage or width is printed, and the estimator that it is built round."""

    name: str
    estimator: Estimator


# What a printed column measures.
Method = Estimator | AuditedInterval

# Estimators by their headings in a paper's tables.
Estimators = Mapping[str, Estimator]


def estimator_of(method: Method) -> Estimator:
    """The estimator that has to be run for a column."""
    return method.estimator if isinstance(method, AuditedInterval) else method


@dataclass(frozen=True)
class Departure:
    """A way in which a table may have been computed that differs from the paper's text.

    Parameters
    ----------
    name, description
        A few words for tables, and a sentence.
    free_choices
        How many numbers and options were chosen by looking at the tables.
    estimators
        What each affected column then holds, by its heading.
    replications
        The number behind the table, if it is not the stated one.
    mse_divisor
        If given, a printed MSE is the squared error of the printed mean over this number.
    design
        A function from the design that a row states to the one that is run. A design is a
        dataclass whose `powers` and `sizes` have an entry for each sample.
    doubted
        Whether the chapter that declares it doubts it. The cells that it explains are then
        counted apart.

    Examples
    --------
    >>> import ssrel
    >>> @ssrel.estimator
    ... def unbiased(sample):
    ...     return (sample.n - 1) / sample.total
    >>> change = Departure("n - 1 for n", "The MLE has n - 1 on top.", 1, {"MLE": unbiased})
    >>> list(change.estimators)
    ['MLE']
    """

    name: str
    description: str
    free_choices: int
    estimators: Mapping[str, Method]
    replications: int | None = None
    mse_divisor: float | None = None
    design: Callable[[Design], Design] | None = None
    doubted: bool = False


def as_stated(methods: Mapping[str, Method], replications: int = PAPER_REPLICATIONS) -> Departure:
    """The procedure that departs from the text in nothing."""
    return Departure(
        "as stated", description="", free_choices=0, estimators=methods, replications=replications
    )
