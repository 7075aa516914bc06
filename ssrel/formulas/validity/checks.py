"""Refusing a formula that is no distribution function, with the cause and the remedy."""

from collections.abc import Mapping

from ssrel.core.io.errors import InputError
from ssrel.formulas.distribution import Distribution
from ssrel.formulas.validity.faults import first_fault, is_complex_at, is_distribution
from ssrel.formulas.validity.supports import suitable_support
from ssrel.formulas.validity.trial_values import trial_values

# Before any values are given, a formula gets this many trials. The number balances the risk of
# refusing a formula that holds for few values against a quick refusal.
_TRIALS = 24


def check_distribution(distribution: Distribution, values: Mapping[str, float], label: str) -> None:
    """Raise InputError unless it is a continuous distribution function at these values."""
    fault = first_fault(distribution, values)
    if fault is None:
        return
    own_values = {name: float(values[name]) for name in distribution.parameters}
    description = fault.description
    if is_complex_at(distribution, own_values, fault.x):
        description = f"it is not a real number at x = {fault.x:.6g}"
    if own_values:
        setting = ", ".join(f"{name} = {value:g}" for name, value in own_values.items())
        description = f"with {setting}, {description}"
    if better := suitable_support(distribution, own_values):
        description += (
            f". It is one {better.clause}, so write '{distribution.stated} {better.clause}'"
        )
    support = " to ".join(distribution.support)
    raise InputError(
        f"{label} is not a distribution function on its support, {support}: {description}"
    )


def check_valid_somewhere(distribution: Distribution, label: str) -> None:
    """Raise InputError if it is a distribution function at none of some trial values.

    Many formulas hold for only some values, so one sound trial is enough until values are given.
    """
    trials = trial_values(distribution.ranges, _TRIALS)
    if any(is_distribution(distribution, values) for values in trials):
        return
    # The error quotes the first trial that another support would mend, or else the first of all.
    mendable = (values for values in trials if suitable_support(distribution, values))
    check_distribution(distribution, next(mendable, trials[0]), label)
