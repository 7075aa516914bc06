"""From samples to an estimate: choosing the family, the interval and the estimator."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from ssrel.inference import cautions, exact
from ssrel.inference.chances import Chances, chances
from ssrel.inference.diagnostics import baseline_p_value, goodness_of_fit
from ssrel.inference.empirical import Empirical
from ssrel.inference.fitting import Fit, Model, fit
from ssrel.inference.forms import FORMS
from ssrel.inference.profile import Profile
from ssrel.inference.result import Estimate, Reading, probability
from ssrel.inference.samples import Measured
from ssrel.io.errors import ConvergenceError, InputError, fraction, one_of, refusal
from ssrel.model.systems import Between, Like, System, parse_system

Limits = Callable[[float], Chances]  # the limit that many normal deviates above the estimate

FAMILIES = ("empirical", *FORMS)
ESTIMATORS = ("mle", "umvue")
MOST_SAMPLES = 50
_MOST_RANKED = 2000


def estimate(
    strength: Any,
    stress: Any,
    *,
    upper: Any = None,
    s: int | None = None,
    k: int | None = None,
    censored: Mapping[str, Any] | None = None,
    family: str | None = None,
    known: Mapping[str, float] | None = None,
    separate: bool = False,
    estimator: str = "mle",
    prior: float | None = None,
    confidence_level: float = 0.95,
    rng: Any = 0,
) -> Estimate:
    """Estimate the reliability R from measured strengths and stresses.

    Parameters
    ----------
    strength, stress : array_like, or list of array_like
        The values. A list of samples stands for unlike components, or for several stresses, of
        which the largest acts.
    upper : array_like, optional
        Values of an upper stress Z, for P(Y < X < Z).
    s, k : int, optional
        At least `s` of `k` components must hold, as in `reliability`.
    censored : dict, optional
        Flags that mark right-censored values (run-outs), by role: ``{"strength": flags}``. A role
        with several samples takes a list of flags for each.
    family : str, optional
        "empirical", "weibull", "lognormal", "normal", "exponential", "generalized-exponential",
        "exponentiated-weibull", "inverse-chen" or "inverse-rayleigh". By default the families are
        ranked by AIC, and the answer is "empirical" or, for censored data, the best of them.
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

    Returns
    -------
    Estimate
        With the fields `reliability`, `interval`, `lower_bound`, `warnings` and more.

    Examples
    --------
    >>> result = estimate([5.1, 6.3, 4.2, 7.0, 5.8], [3.9, 4.6, 2.8, 5.3], family="empirical")
    >>> round(result.reliability, 4), result.n
    (0.85, {'strength': 5, 'stress': 4})
    """
    if not isinstance(censored, Mapping | None):
        raise refusal("censored", "a dict of flags by role, as in {'strength': flags}", censored)
    given = {"strength": strength, "stress": stress} | ({} if upper is None else {"upper": upper})
    flags = {one_of("a role in censored", role, given): f for role, f in (censored or {}).items()}
    groups = {role: _samples(role, values, flags.get(role)) for role, values in given.items()}
    counts = len(groups["strength"]), len(groups["stress"])
    system = _system(*counts, upper is not None, s, k)
    samples = [sample for group in groups.values() for sample in group]
    options = family, known, separate, estimator, prior, confidence_level, rng
    return analyse(samples, system, *options)


def _samples(role: str, values: Any, flags: Any) -> list[Measured]:
    if not (isinstance(values, list | tuple) and values and hasattr(values[0], "__len__")):
        return [Measured.checked(role, values, flags)]
    flags = [None] * len(values) if flags is None else flags
    if not isinstance(flags, list | tuple) or len(flags) != len(values):
        raise refusal(f"censored for {role}", "a list with the flags of each sample", flags)
    return list(map(Measured.checked, _labels([role] * len(values)), values, flags))


def _system(strengths: int, stresses: int, between: bool, s: int | None, k: int | None) -> System:
    if between and (s, k) != (None, None):
        raise InputError("upper cannot be combined with s or k")
    if s is None and (k or strengths) != 1:
        raise InputError("give s, the number of components that must hold: 1 is parallel, k series")
    like = Like(1 if s is None else s, strengths if k is None else k)
    return parse_system("between" if between else like.name, strengths, stresses)


def _labels(roles: Sequence[str]) -> list[str]:
    """The roles, numbered where one repeats."""
    return [
        f"{role} {roles[: i + 1].count(role)}" if roles.count(role) > 1 else role
        for i, role in enumerate(roles)
    ]


@np.errstate(all="ignore")  # a search tries parameters that overflow; its results are checked
def analyse(
    samples: Sequence[Measured],
    system: System,
    family: str | Sequence[str] | None = None,
    known: Mapping[str, float] | None = None,
    separate: bool = False,
    estimator: str = "mle",
    prior: float | None = None,
    confidence_level: float = 0.95,
    rng: Any = 0,
    *,
    load: Any = None,
    allowable: float | str | None = None,
    checks: bool = True,
    reading: Reading | None = None,
) -> Estimate:
    """`estimate`, for checked samples in the order of the system's roles."""
    reading = reading or Reading()
    if not isinstance(family, str | None):
        family = family[0] if len(set(family)) == 1 else _not_yet("a family for each sample")
    if load is not None or allowable is not None:
        _not_yet("a known load")
    for s in samples:
        if s.records or s.summary or (s.counts != 1).any() or not (s.exact | s.censored).all():
            _not_yet("such a sample")
    _check(samples, system, family, known, separate, estimator, confidence_level)
    prior = None if prior is None else fraction("prior", prior)
    rng, roles = np.random.default_rng(rng), _labels(system.roles)
    found = None
    ranking: list[dict[str, Any]] = []
    warnings: list[str] = []
    if family is None:
        family, found, ranking, warnings = _choose(samples, system, separate, rng)
    elif family != "empirical":
        found = fit(Model(family, samples, known or {}, separate))
    model = found if family != "empirical" else None
    point, limits = point_and_limits(samples, system, model)
    if model and estimator == "umvue":
        point = exact.umvue(model.model, system)
    low, high, bound = bounds(limits, confidence_level)
    estimator = estimator.upper() if model else "Mann-Whitney"
    if prior is not None:
        point, weight = _shrink(point, prior, limits)
        estimator += f", shrunk towards {probability(prior)} with weight {weight:.2f} on the data"
        if not low[0] <= prior <= high[0]:
            warnings.append(f"the data contradict the prior {prior}: it lies outside the interval")
    if not low[0] <= point[0] <= high[0]:
        warnings.append("the estimate lies outside the interval, so go by the interval")
    method = _method(limits)
    warnings += cautions.about_samples(samples, method)
    summary = None
    if found:
        summary, doubts = _examine(found, roles, rng, answers=model is not None)
        warnings += doubts
    return Estimate(
        reliability=float(point[0]),
        interval=(float(low[0]), float(high[0])),
        lower_bound=float(bound[0]),
        failure_probability=float(point[1]),
        failure_upper_bound=float(bound[1]),
        confidence_level=float(confidence_level),
        interval_method=method,
        estimator=estimator,
        family=family,
        system=system.name,
        n={role: each.n for role, each in zip(roles, samples, strict=True)},
        censored={role: each.n - each.failures for role, each in zip(roles, samples, strict=True)},
        fit=summary,
        ranking=ranking,
        warnings=[*reading.warnings, *warnings],
        _reading=reading,
        _samples=samples,
        _fit=found,
    )


def _not_yet(what: str) -> Any:
    raise InputError(f"{what} cannot be fitted yet")


def _check(
    samples: Sequence[Measured],
    system: System,
    family: str | None,
    known: Any,
    separate: bool,
    estimator: str,
    confidence_level: float,
) -> None:
    if len(samples) != len(system.roles):
        wanted = "one upper stress" if isinstance(system, Between) else "no upper stress"
        raise InputError(f"the system {system.name} takes {wanted}")
    if len(samples) > MOST_SAMPLES:
        raise InputError(f"at most {MOST_SAMPLES} samples can be taken; got {len(samples)}")
    if not 0.5 <= fraction("confidence_level", confidence_level) <= 0.9999:
        raise refusal("confidence_level", "from 0.5 to 0.9999", confidence_level)
    if not isinstance(known, Mapping | None):
        raise refusal("known", "a dict, as in {'shape': 5}", known)
    unbiased = one_of("estimator", estimator, ESTIMATORS) == "umvue"
    if family is None or one_of("family", family, FAMILIES) == "empirical":
        asked = {"known": known, "the UMVUE": unbiased, "separate": separate and family}
        for name in filter(asked.get, asked):
            raise InputError(f"{name} needs a fitted family, such as weibull")


def _choose(
    samples: Sequence[Measured], system: System, separate: bool, rng: np.random.Generator
) -> tuple[str, Fit | None, list[dict[str, Any]], list[str]]:
    """The family that answers by default, the best fit, every family's rank, and warnings."""
    censored, warnings = any(sample.censored.any() for sample in samples), []
    if not censored and max(sample.n for sample in samples) > _MOST_RANKED:
        samples = [sample.thinned(_MOST_RANKED, rng) for sample in samples]
        warnings.append(f"families are fitted to at most {_MOST_RANKED:,} random values a sample")
    fits, left_out, errors = [], [], []
    for family in FORMS:
        try:
            fits.append(fit(Model(family, samples, {}, separate)))
        except (ConvergenceError, InputError) as error:
            errors.append(error)
            # An InputError names the value at fault, before and after its reason.
            reason = str(error).rpartition(": ")[2].partition(";")[0].removeprefix(f"{family} ")
            note = "did not converge" if isinstance(error, ConvergenceError) else reason
            left_out.append({"family": family, "aic": None, "reliability": None, "note": note})
    fits.sort(key=lambda each: each.aic)
    ranking: list[dict[str, Any]] = [
        {
            "family": each.model.family,
            "aic": each.aic,
            "reliability": float(chances(each.model, system, each.theta)[0]),
            "note": "depends on the unit" if each.model.family == "inverse-chen" else "",
        }
        for each in fits
    ] + left_out
    if not censored:
        return "empirical", fits[0] if fits else None, ranking, warnings
    if not fits:
        raise errors[list(FORMS).index("normal")]  # the family that accepts any value
    family = fits[0].model.family
    warnings.append(
        f"the data are censored, so the answer is from {family}, the family with the lowest AIC; "
        "its interval does not allow for that choice"
    )
    return family, fits[0], ranking, warnings


def point_and_limits(
    samples: Sequence[Measured], system: System, found: Fit | None
) -> tuple[Chances, Limits]:
    """The maximum likelihood estimate and the best confidence limits, with or without a fit."""
    if found is None:
        empirical = Empirical(samples, system)
        return empirical.chances, empirical
    point = chances(found.model, system, found.theta)
    if isinstance(system, Like) and exact.has_gamma_totals(found.model):
        return point, partial(exact.f_limit, found.model, system)
    return point, Profile(found, system)


def bounds(limits: Limits, level: float) -> list[Chances]:
    """The two ends of the interval, and the one-sided lower bound."""
    two_sided = special.ndtri((1 + level) / 2)
    return [limits(score) for score in (-two_sided, two_sided, -special.ndtri(level))]


def _method(limits: Limits) -> str:
    if isinstance(limits, Profile):
        return "modified profile likelihood" if limits.modified else "profile likelihood"
    return "distribution-free score" if isinstance(limits, Empirical) else "exact F"


def _shrink(point: Chances, prior: float, limits: Limits) -> tuple[Chances, float]:
    """Thompson's rule, with the standard error read from the limit on the prior's side."""
    distance = prior - point[0]
    error = limits(np.copysign(1, distance))[0] - point[0]
    weight = (distance / np.hypot(distance, error)) ** 2 if distance else 0.0
    return (prior - weight * distance, weight * point[1] + (1 - weight) * (1 - prior)), weight


def _examine(
    found: Fit, roles: Sequence[str], rng: np.random.Generator, answers: bool
) -> tuple[dict[str, Any], list[str]]:
    """The fit's figures, and the warnings that they call for."""
    (statistic, p_value), baseline = goodness_of_fit(found, rng), baseline_p_value(found)
    summary = {
        "family": found.model.family,
        "parameters": dict(zip(roles, found.parameters, strict=True)),
        "log_likelihood": found.log_likelihood,
        "aic": found.aic,
        "anderson_darling": statistic,
        "p_value": p_value,
        "baseline_p_value": None if baseline is None or np.isnan(baseline) else baseline,
    }
    about = cautions.about_model if answers else cautions.about_ranking
    return summary, list(about(found.model, p_value, baseline))
