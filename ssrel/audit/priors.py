"""The parameter `prior` of a paper's chapter: the value that its estimators shrink towards."""

from collections.abc import Callable, Iterable, Mapping

from ssrel.audit.paper import design_of
from ssrel.core.estimators.classical import ESTIMATORS, MLE
from ssrel.core.estimators.sample import Sample
from ssrel.core.estimators.shrinkage import Prior, Shrinkage
from ssrel.core.io.checks import check_choice
from ssrel.core.io.parameter_kinds import POWER, Kind, list_of
from ssrel.core.types import Array


def _check_prior(name: str, value: object) -> object:
    if isinstance(value, str):
        return check_choice(name, value, ["paper", *ESTIMATORS])
    if isinstance(value, list | tuple):
        return list_of(POWER).convert(name, value)
    return POWER.convert(name, value)


PRIOR = Kind(
    f"paper, an estimator ({', '.join(ESTIMATORS)}), {POWER.accepts}, or a list with one number "
    "for each sample",
    _check_prior,
)


def prior(
    value: str | float | list[float], designs: Iterable[Mapping[str, object]]
) -> Callable[[Sample], Array] | None:
    """Turn a chapter's `prior` parameter into a function of a sample.

    Parameters
    ----------
    value
        The parameter, as `PRIOR` accepts it: "paper", an estimator's name, a power, or a list
        with a power for each sample.
    designs
        For each design of the chapter's study, its keys as in a study file.

    Returns
    -------
    callable or None
        A function from a `Sample` to the prior for its power, or None if `value` is "paper".

    Raises
    ------
    ValueError
        If one of the designs, or the prior at one of them, is not valid.

    Examples
    --------
    >>> design = {"family": "inverse-rayleigh", "system": "single", "sizes": 10}
    >>> design["powers"] = {"strength": 2, "stress": 3}
    >>> prior("paper", [design]) is None
    True
    >>> prior([1, 2, 3], [design])
    Traceback (most recent call last):
    ssrel...InputError: prior must hold one number for each sample (strength, stress); got 3
    """
    checked_designs = [design_of(keys) for keys in designs]
    if value == "paper":
        return None
    target: Prior
    if isinstance(value, list):
        target = tuple(value)
    elif isinstance(value, str):
        target = ESTIMATORS[check_choice("prior", value, ESTIMATORS)]
    else:
        target = value
    # A shrinkage estimator that gives the data no weight is the prior itself.
    prior_alone = Shrinkage(weight=0.0, prior=target, base=MLE())
    for design in checked_designs:
        design.check({"prior": prior_alone})
    return prior_alone.power
