"""`ssrel.estimate`: from a user's arguments to the samples, system and options of an analysis."""

from collections.abc import Mapping, Sequence
from numbers import Real

import numpy as np

from ssrel.core.io.checks import check_choice
from ssrel.core.io.errors import InputError, input_error
from ssrel.core.systems import System, resolve_system
from ssrel.core.types import Seed
from ssrel.estimation.analysis import analyse_samples
from ssrel.estimation.known_roles import KnownRole
from ssrel.estimation.models.sample_families import known_values
from ssrel.estimation.options import AnalysisOptions
from ssrel.estimation.python_samples import SampleKind, has_outcomes, samples_of_role
from ssrel.estimation.result import Estimate
from ssrel.estimation.result_fields import ReadingLog
from ssrel.fitting.censored_sample import CensoredSample
from ssrel.formulas.distribution import Distribution
from ssrel.formulas.model import FormulaModel

ByRole = Mapping[str, object]
SamplesByRole = Mapping[str, Sequence[CensoredSample]]


def estimate(
    strength: object,
    stress: object = None,
    *,
    upper: object = None,
    s: int | None = None,
    k: int | None = None,
    censored: ByRole | None = None,
    family: object = None,
    known: Mapping[str, float] | None = None,
    separate: bool = False,
    estimator: str = "mle",
    prior: float | None = None,
    confidence_level: float = 0.95,
    rng: Seed = 0,
    failed: ByRole | None = None,
    left_censored: ByRole | None = None,
    counts: ByRole | None = None,
    up_to: ByRole | None = None,
    records: str | None = None,
    allowable: float | str | None = None,
    checks: bool = True,
    batch: object = None,
    pass_fail: bool = False,
    capacity: object = None,
    interval: str | None = None,
    parameter_prior: Mapping[str, object] | None = None,
    loss: object = None,
) -> Estimate:
    """Estimate the reliability R from strengths and stresses, of which one may be known.

    Parameters
    ----------
    strength, stress : array_like, or list of array_like
        The values. A list of samples stands for unlike components, or for several stresses, of
        which the largest acts. A normal sample may be ``{"mean": 500, "sd": 30, "n": 12}``. A known
        stress or strength is a number, a text such as ``"normal(mean=400, sigma=25)"`` or a SciPy
        distribution.
    upper : optional
        An upper stress Z, for P(Y < X < Z), given as `stress` is.
    s, k : int, optional
        At least `s` of `k` components must hold, as in `reliability`.
    censored : dict, optional
        Flags that mark right-censored values (run-outs), by role: ``{"strength": flags}``. A role
        with several samples takes a list of flags for each. Two pandas Series pair by their index
        if their labels allow it, and anything else pairs by position.
    family : str, list, dict or Model, optional
        "empirical", the name of a family, or a distribution function in x. A list, a dict by role
        or a `Model` gives one for each sample. By default the usual families are ranked by AIC,
        and the answer is "empirical". For censored data it is from the best of them, with limits
        that hold for all that fit.
    known : dict, optional
        Baseline parameters that are known, such as ``{"shape": 5}``. The rest are fitted.
    separate : bool, optional
        Fit a baseline to each sample, and not one that is common to all.
    estimator : str, optional
        Any that a study names, such as "mle", "umvue", "spacings" or "bayes".
    prior : float, optional
        A value of R, stated before seeing the data, towards which to shrink the estimate.
    confidence_level : float, optional
        Of the interval, and of the one-sided lower bound.
    rng : int or numpy.random.Generator, optional
        For the test of fit, and a bootstrap interval. The default makes results repeatable.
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
    batch : array_like or dict, optional
        The batch of each specimen, as any labels, or those in a dict by role. The limits and the
        allowable load then follow the ANOVA method of CMH-17.
    pass_fail : bool, optional
        Each value is the one level at which a specimen was tried, so a failure means a strength
        below it. `failed` or `censored` gives the outcomes.
    capacity : optional
        A known strength, if `strength` is None. It may as well be given as `strength` itself.
    interval : str, optional
        Any that a study names, such as "wald", "bootstrap-t" or "hpd". By default it is the most
        accurate that the data allow.
    parameter_prior : dict, optional
        For Bayes, a prior for each fitted parameter: ``{"shape": "gamma(shape=2, rate=1)"}``. A
        name such as ``"stress.scale"`` gives one sample a prior to itself.
    loss : str or dict, optional
        For Bayes: "squared", which is the default, ``{"linex": 2}`` or ``{"entropy": 1}``.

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
    if capacity is not None and (strength is not None or not _is_not_a_sample(capacity)):
        raise InputError(
            "capacity is a number or a distribution that takes the place of the strengths, as in "
            "estimate(None, stresses, capacity=355)"
        )
    measured, loads = _measured_and_known(strength if capacity is None else capacity, stress, upper)
    if batch is not None and not isinstance(batch, Mapping):
        batch = dict.fromkeys(list(measured)[:1], batch)
    columns = {
        "censored": censored,
        "failed": failed,
        "left_censored": left_censored,
        "counts": counts,
        "up_to": up_to,
        "batch": batch,
    }
    samples, warnings = _read_samples(measured, columns, SampleKind(records, pass_fail))

    if isinstance(family, FormulaModel) and s is None and k is None:
        system = family.system
    else:
        system = _system_for(samples, upper is not None, s, k)
    if isinstance(family, FormulaModel):
        model = family
        _require_roles_of_model(model, system, samples, loads)
        values = known_values(known or {}, model.ranges, "the model")
        loads |= _loads_of_model(model, samples, loads, values, allowable is not None)
        family, known = _families_of_model(model, samples, values)
    if "strength" not in samples and loads["strength"] is None:
        raise InputError("give the strength: measured values, a fixed capacity or a distribution")
    if "stress" not in samples and loads["stress"] is None and allowable is None:
        raise InputError("give the stress: measured values, a fixed load or a distribution")
    if isinstance(family, Mapping):
        family = _family_of_each_sample(family, samples)

    options = AnalysisOptions(
        family=family,
        known=known,
        separate=separate,
        estimator=estimator,
        prior=prior,
        confidence_level=confidence_level,
        rng=rng,
        load=loads.get("stress"),
        upper_load=loads.get("upper"),
        capacity=loads.get("strength"),
        allowable=allowable,
        checks=checks,
        interval=interval,
        parameter_prior=parameter_prior,
        loss=loss,
    )
    all_samples = [sample for of_role in samples.values() for sample in of_role]
    return analyse_samples(all_samples, system, options, ReadingLog(warnings=warnings))


def _measured_and_known(
    strength: object, stress: object, upper: object
) -> tuple[ByRole, dict[str, object]]:
    """The arguments that are samples, and those that are not, each by role."""
    arguments = {"strength": strength, "stress": stress}
    if upper is not None:
        arguments["upper"] = upper
    measured = {}
    loads = {}
    for role, argument in arguments.items():
        if _is_not_a_sample(argument):
            loads[role] = argument
        else:
            measured[role] = argument
    return measured, loads


def _is_not_a_sample(argument: object) -> bool:
    """Whether a role is left out, a number, or a distribution as text or from SciPy."""
    if argument is None or isinstance(argument, Real | str):
        return True
    if isinstance(argument, np.ndarray):
        return argument.ndim == 0
    return callable(getattr(argument, "cdf", None))


def _read_samples(
    measured: ByRole, columns: Mapping[str, object], kind: SampleKind
) -> tuple[SamplesByRole, list[str]]:
    """The checked samples of each role, and any warnings about how they were read.

    `columns` holds the arguments that give flags or numbers to go with the values.
    """
    columns_by_role: dict[str, dict[str, object]] = {role: {} for role in measured}
    for option, by_role in columns.items():
        if by_role is None:
            continue
        if not isinstance(by_role, Mapping):
            what = "numbers" if option in ("counts", "up_to") else "flags"
            accepted = f"a dict of {what} by role, as in {{'strength': {what}}}"
            raise input_error(option, accepted, by_role)
        for role, column in by_role.items():
            check_choice(f"a role in {option}", role, measured)
            if column is not None:
                columns_by_role[role][option] = column
    if kind.pass_fail and not any(map(has_outcomes, columns_by_role.values())):
        raise InputError("pass_fail needs the outcomes, as in failed={'strength': flags}")

    samples: dict[str, list[CensoredSample]] = {role: [] for role in measured}
    warnings: list[str] = []
    for role, values in measured.items():
        for read in samples_of_role(role, values, columns_by_role[role], kind):
            samples[role].append(read.sample)
            warnings += read.warnings
    return samples, warnings


def _system_for(samples: SamplesByRole, has_upper: bool, s: int | None, k: int | None) -> System:
    if has_upper and (s is not None or k is not None):
        raise InputError("upper cannot be combined with s or k")
    stresses = len(samples["stress"]) if "stress" in samples else 1
    strengths = len(samples["strength"]) if "strength" in samples else 1
    return resolve_system(strengths=strengths, stresses=stresses, upper=has_upper, s=s, k=k)


def _family_of_each_sample(by_role: ByRole, samples: SamplesByRole) -> list[object]:
    """A role has one family for all its samples, or a list with one for each."""
    if set(by_role) != set(samples):
        raise input_error("family, as a dict,", f"one for each of {', '.join(samples)}", by_role)
    families: list[object] = []
    for role, of_role in samples.items():
        family = by_role[role]
        if isinstance(family, list | tuple):
            families += family
        else:
            families += [family] * len(of_role)
    return families


def _require_roles_of_model(
    model: FormulaModel, system: System, samples: SamplesByRole, loads: ByRole
) -> None:
    roles = model.system.roles
    samples_match = all(len(of_role) == roles.count(role) for role, of_role in samples.items())
    if not (samples_match and roles == system.roles and set(loads) <= set(roles)):
        raise InputError(f"the model has the roles {', '.join(roles)}, which the data must match")


def _loads_of_model(
    model: FormulaModel,
    samples: SamplesByRole,
    loads: ByRole,
    known: Mapping[str, float],
    seeks_allowable: bool,
) -> dict[str, KnownRole]:
    """The model's own distribution of each role for which the user gave nothing."""
    model_loads: dict[str, KnownRole] = {}
    for role, distribution in zip(model.system.roles, model.distributions, strict=True):
        if role in samples:
            if distribution.is_fixed_load:
                raise InputError(f"the model's {role} is a fixed load, so give no sample of it")
            continue
        is_given = loads.get(role) is not None or role in model_loads
        is_to_be_found = seeks_allowable and role == "stress"
        if not is_given and not is_to_be_found:
            name = f"the model's {role}, having no sample,"
            model_loads[role] = KnownRole.checked(name, distribution, known)
    return model_loads


def _families_of_model(
    model: FormulaModel, samples: SamplesByRole, known: Mapping[str, float]
) -> tuple[list[Distribution], dict[str, float]]:
    """The distributions of the roles that have samples, and what is known of their parameters."""
    families = [
        distribution
        for role, distribution in zip(model.system.roles, model.distributions, strict=True)
        if role in samples
    ]
    used = {parameter for family in families for parameter in family.parameters}
    return families, {name: value for name, value in known.items() if name in used}
