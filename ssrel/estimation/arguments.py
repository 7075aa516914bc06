"""`ssrel.estimate`: from Python's values to checked samples."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from ssrel.core.io.checks import check_choice
from ssrel.core.io.errors import InputError, input_error
from ssrel.core.systems import System, components, parse_system, role_labels
from ssrel.estimation.analysis import analyse
from ssrel.estimation.known_stress import Known
from ssrel.estimation.models.sample_families import known_values
from ssrel.estimation.result import Estimate
from ssrel.fitting.censored_sample import CensoredSample, is_series
from ssrel.formulas.model import FormulaModel


def estimate(
    strength: Any,
    stress: Any = None,
    *,
    upper: Any = None,
    s: int | None = None,
    k: int | None = None,
    censored: Mapping[str, Any] | None = None,
    family: Any = None,
    known: Mapping[str, float] | None = None,
    separate: bool = False,
    estimator: str = "mle",
    prior: float | None = None,
    confidence_level: float = 0.95,
    rng: Any = 0,
    failed: Mapping[str, Any] | None = None,
    left_censored: Mapping[str, Any] | None = None,
    counts: Mapping[str, Any] | None = None,
    up_to: Mapping[str, Any] | None = None,
    records: str | None = None,
    allowable: float | str | None = None,
    checks: bool = True,
) -> Estimate:
    """Estimate the reliability R from measured strengths, and measured or known stresses.

    Parameters
    ----------
    strength, stress : array_like, or list of array_like
        The values. A list of samples stands for unlike components, or for several stresses, of
        which the largest acts. A normal sample may be ``{"mean": 500, "sd": 30, "n": 12}``. A known
        stress is a number, a text such as ``"normal(mean=400, sigma=25)"`` or a SciPy distribution.
    upper : optional
        An upper stress Z, for P(Y < X < Z), given as `stress` is.
    s, k : int, optional
        At least `s` of `k` components must hold, as in `reliability`.
    censored : dict, optional
        Flags that mark right-censored values (run-outs), by role: ``{"strength": flags}``. A role
        with several samples takes a list of flags for each. Pandas Series pair by their index.
    family : str, list, dict or Model, optional
        "empirical", the name of a family, or a distribution function in x. A list, a dict by role
        or a `Model` gives one for each sample. By default the usual families are ranked by AIC,
        and the answer is "empirical" or, for censored data, the best of them.
    known : dict, optional
        Baseline parameters that are known, such as ``{"shape": 5}``. The rest are fitted.
    separate : bool, optional
        Fit a baseline to each sample, and not one that is common to all.
    estimator : {"mle", "umvue"}, optional
        The UMVUE needs a known baseline and uncensored samples.
    prior : float, optional
        A value of R, stated before seeing the data, towards which to shrink the estimate.
    confidence_level : float, optional
        Of the interval, and of the one-sided lower bound.
    rng : int or numpy.random.Generator, optional
        For the bootstrap test of fit. The default makes results repeatable.
    failed, left_censored, counts, up_to : dict, optional
        By role, as `censored` is: flags for the specimens that broke; flags for values that lie
        below the one given; how many specimens each value stands for; and the high ends of
        intervals whose low ends are the values.
    records : {"upper", "lower"}, optional
        The samples are successive record values.
    allowable : float or {"A", "B"}, optional
        Find the largest load that is survived with this probability, at the confidence level.
        "A" is 0.99 and "B" is 0.9. No `stress` is needed.
    checks : bool, optional
        False skips the simulated test of fit.

    Returns
    -------
    Estimate
        With the fields `reliability`, `interval`, `lower_bound`, `warnings` and more.

    Examples
    --------
    >>> result = estimate([5.1, 6.3, 4.2, 7.0, 5.8], [3.9, 4.6, 2.8, 5.3], family="empirical")
    >>> round(result.reliability, 4), result.n
    (0.85, {'strength': 5, 'stress': 4})
    >>> round(estimate([5.1, 6.3, 4.2, 7.0, 5.8], allowable="B", family="normal").allowable_load, 2)
    2.0
    """
    if not isinstance(known, Mapping | None):
        raise input_error("known", "a dict, as in {'shape': 5}", known)
    given = {"strength": strength, "stress": stress} | ({} if upper is None else {"upper": upper})
    loads = {role: given.pop(role) for role in list(given)[1:] if _is_known(given[role])}
    beside = {"censored": censored, "failed": failed, "left_censored": left_censored}
    beside |= {"counts": counts, "up_to": up_to}
    for option, by_role in beside.items():
        if not isinstance(by_role, Mapping | None):
            what = "numbers" if option in ("counts", "up_to") else "flags"
            raise input_error(
                option, f"a dict of {what} by role, as in {{'strength': {what}}}", by_role
            )
        for role in by_role or ():
            check_choice(f"a role in {option}", role, given)
    groups = {
        role: _samples(
            role, values, {k: d[role] for k, d in beside.items() if d and role in d}, records
        )
        for role, values in given.items()
    }
    if isinstance(family, FormulaModel) and (s, k) == (None, None):
        system = family.system
    else:
        stresses = len(groups.get("stress", [stress]))
        system = _system(len(groups["strength"]), stresses, upper is not None, s, k)
    if isinstance(family, FormulaModel):
        family, known = _from_model(
            family, system, groups, loads, known or {}, allowable is not None
        )
    if "stress" not in groups and loads["stress"] is None and allowable is None:
        raise InputError("give the stress: measured values, a fixed load or a distribution")
    return analyse(
        [sample for group in groups.values() for sample in group],
        system,
        _by_sample(family, groups) if isinstance(family, Mapping) else family,
        *(known, separate, estimator, prior, confidence_level, rng),
        load=loads.get("stress"),
        upper_load=loads.get("upper"),
        allowable=allowable,
        checks=checks,
    )


def _is_known(given: Any) -> bool:
    number = isinstance(given, Real) or isinstance(given, np.ndarray) and not given.ndim
    return (
        given is None or number or isinstance(given, str) or callable(getattr(given, "cdf", None))
    )


def _samples(
    role: str, values: Any, columns: dict[str, Any], records: str | None
) -> list[CensoredSample]:
    first = values[0] if isinstance(values, list | tuple) and values else None
    if isinstance(first, str) or not hasattr(first, "__len__"):
        return [_sample(role, values, columns, records)]
    columns = {option: each for option, each in columns.items() if each is not None}
    for option, each in columns.items():
        if not isinstance(each, list | tuple) or len(each) != len(values):
            raise input_error(f"{option} for {role}", "a list with one entry for each sample", each)
    return [
        _sample(name, values[i], {option: each[i] for option, each in columns.items()}, records)
        for i, name in enumerate(role_labels([role] * len(values)))
    ]


def _sample(name: str, values: Any, columns: dict[str, Any], records: str | None) -> CensoredSample:
    if is_series(values) and values.index.isin(["mean", "Mean"]).any():
        values = values.to_dict()  # statistics, as from `describe`, are no specimens
    if not isinstance(values, Mapping):
        return CensoredSample.checked(name, values, records=records, **columns)
    if (
        set(values) != {"mean", "sd", "n"}
        or records
        or any(c is not None for c in columns.values())
    ):
        raise input_error(
            f"{name}, as a summary,", "mean, sd and n, with no flags or counts", values
        )
    return CensoredSample.summarised(name, **values)


def _from_model(
    model: FormulaModel,
    system: System,
    groups: Mapping[str, Any],
    loads: dict[str, Any],
    known: Mapping[str, Any],
    inverse: bool,
) -> tuple[list[Any], Any]:
    """The distributions of the roles that have samples, and what is known of their parameters.

    The model's distribution of a stress that is not given goes into `loads`.
    """
    roles = model.system.roles
    fits = all(len(group) == roles.count(role) for role, group in groups.items())
    if not (fits and roles == system.roles and set(loads) <= set(roles)):
        raise InputError(f"the model has the roles {', '.join(roles)}, which the data must match")
    values, measured = known_values(known, model.ranges, "the model"), []
    for role, each in zip(roles, model.distributions, strict=True):
        if role in groups and each.fixed is not None:
            raise InputError(f"the model's {role} is a fixed load, so give no sample of it")
        if role in groups:
            measured.append(each)
        elif loads.get(role) is None and not (inverse and role == "stress"):
            loads[role] = Known.checked(f"the model's {role}, having no sample,", each, values)
    used = {name for each in measured for name in each.parameters}
    return measured, {name: value for name, value in values.items() if name in used}


def _by_sample(family: Mapping[str, Any], groups: Mapping[str, list[CensoredSample]]) -> list[Any]:
    if set(family) != set(groups):
        raise input_error("family, as a dict,", f"one for each of {', '.join(groups)}", family)
    found: list[Any] = []
    for role, group in groups.items():
        found += (
            family[role] if isinstance(family[role], list | tuple) else [family[role]] * len(group)
        )
    return found


def _system(strengths: int, stresses: int, between: bool, s: int | None, k: int | None) -> System:
    if between and (s, k) != (None, None):
        raise InputError("upper cannot be combined with s or k")
    name = "between" if between else components(s, k, strengths).name
    return parse_system(name, strengths, stresses)
