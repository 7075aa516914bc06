"""A stress-strength model: a distribution for each role, and a system."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ssrel.core.chances import Chances
from ssrel.core.integral import integral
from ssrel.core.io.checks import as_list, check_choice, check_in_range
from ssrel.core.io.errors import ConvergenceError, InputError, input_error
from ssrel.core.systems import System, resolve_system, role_labels
from ssrel.core.types import Numbers
from ssrel.formulas.distribution import Distribution, Ranges
from ssrel.formulas.parsing.names import by_parameter_name, parameter_name
from ssrel.formulas.reading import FamilyCall, checked_ranges, read_distribution, read_family_call
from ssrel.formulas.system_reliability import RoleGraphs, common_baseline, reliability_and_failure
from ssrel.formulas.validity import check_distribution, check_valid_somewhere

# Of the points in arrays of values, only so many are checked: each check traces every formula.
_MOST_POINTS_CHECKED = 8

_ROLES_IN_MESSAGES = {
    "strength": "the strength",
    "stress": "the stress",
    "upper": "the upper stress",
}


class FormulaModel:
    """A model as the numerical code sees it. `ssrel.Model` adds algebra, and lists the arguments.

    Attributes
    ----------
    system : System
        The rule for when the strengths withstand the stresses.
    distributions : tuple of Distribution
        One for each of the system's roles: the strengths, the stresses, then any upper stress.
    parameters : tuple of str
        The names of the parameters. A name that two roles use is one parameter.
    ranges : dict
        The least and the greatest value of each parameter.
    """

    def __init__(
        self,
        strength: object,
        stress: object,
        upper: object = None,
        system: str | System | None = None,
        support: object = None,
        ranges: object = None,
    ) -> None:
        strengths = _at_least_one("strength", strength)
        stresses = _at_least_one("stress", stress)
        if system is None and len(strengths) > 1:
            raise InputError("several strengths need a system: series, parallel or S-of-K")
        self.system = resolve_system(
            system, strengths=len(strengths), stresses=len(stresses), upper=upper is not None
        )

        written = [*strengths, *stresses]
        if upper is not None:
            written.append(upper)
        self._labels = [
            _ROLES_IN_MESSAGES.get(label, label) for label in role_labels(self.system.roles)
        ]
        texts = zip(_with_all_arguments(written, self._labels), self._labels, strict=True)
        self.distributions = _with_one_spelling(
            [read_distribution(text, support, ranges, label) for text, label in texts]
        )
        self.ranges = joint_ranges(self.distributions)
        self.parameters = tuple(self.ranges)

        for name in by_parameter_name(checked_ranges(ranges), self.parameters):
            self._check_is_parameter(name, place="ranges")
        if support is not None:
            self._check_has_formula()
        self._check_fixed_loads()
        for distribution, label in zip(self.distributions, self._labels, strict=True):
            check_valid_somewhere(distribution, label)

    def __repr__(self) -> str:
        pairs = zip(self.system.roles, self.distributions, strict=True)
        roles = ", ".join(f"{role}={distribution.text!r}" for role, distribution in pairs)
        return f"Model({roles}, system={self.system.name!r})"

    def reliability(
        self, values: Mapping[str, ArrayLike] | None = None, /, **named: ArrayLike
    ) -> Numbers:
        """R, the probability that the system works, to about 9 digits.

        Parameters
        ----------
        values : mapping, optional
            A number or an array for each parameter, by name. Arrays broadcast together.
        **named
            The same, as keywords. A name such as ``lambda`` must go in `values`.

        Returns
        -------
        float or ndarray
            An array if any value is one.

        Examples
        --------
        >>> import ssrel
        >>> model = ssrel.Model("exponential(mean=a)", "exponential(mean=b)")
        >>> round(model.reliability(a=3, b=1), 9)
        0.75
        >>> model.reliability({"a": [1, 3, 9], "b": 1})
        array([0.5 , 0.75, 0.9 ])
        """
        return self._probability({**(values or {}), **named}, works=True)

    def failure_probability(
        self, values: Mapping[str, ArrayLike] | None = None, /, **named: ArrayLike
    ) -> Numbers:
        """1 - R, found directly so that a small value keeps its digits.

        Parameters
        ----------
        values : mapping, optional
            A number or an array for each parameter, by name. Arrays broadcast together.
        **named
            The same, as keywords.

        Returns
        -------
        float or ndarray
            An array if any value is one.

        Examples
        --------
        >>> import ssrel
        >>> model = ssrel.Model("normal(mean=m, sigma=25)", 400)
        >>> print(f"{model.failure_probability(m=650):.4g}")
        7.62e-24
        """
        return self._probability({**(values or {}), **named}, works=False)

    def _probability(self, values: Mapping[str, ArrayLike], works: bool) -> Numbers:
        checked = self.checked_values(values)
        has_arrays = any(np.ndim(value) > 0 for value in checked.values())
        if not has_arrays and common_baseline(self.system, self._role_graphs) is None:
            # For one number the adaptive integral is affordable, and its error says what failed.
            frozen = [distribution.at(checked) for distribution in self.distributions]
            return integral(self.system, frozen, works)
        result = self.reliability_and_failure(checked).pick(works)
        if np.isnan(result).any():
            raise ConvergenceError("R could not be found at these values of the parameters")
        return result if has_arrays else float(result)

    def reliability_and_failure(
        self, values: Mapping[str, ArrayLike], rough: bool = False
    ) -> Chances:
        """R and 1 - R for arrays of values, which are not checked. NaN gives NaN."""
        own_values = {name: values[name] for name in self.parameters}
        return reliability_and_failure(self.system, self._role_graphs, own_values, rough)

    @property
    def _role_graphs(self) -> RoleGraphs:
        return [distribution.graphs_or_load for distribution in self.distributions]

    def checked_values(self, values: Mapping[str, object]) -> dict[str, Numbers]:
        """A float or an array for each parameter, or an InputError that says what is wrong."""
        values = by_parameter_name(values, self.parameters)
        for name in values:
            self._check_is_parameter(name, place="the values")
        if missing := [name for name in self.parameters if name not in values]:
            raise InputError(f"the model needs a value for {', '.join(missing)}")
        checked = {
            name: check_in_range(name, values[name], *self.ranges[name]) for name in self.parameters
        }
        for point in _points_to_check(checked):
            for distribution, label in zip(self.distributions, self._labels, strict=True):
                check_distribution(distribution, point, label)
        return checked

    def _check_is_parameter(self, name: str, place: str) -> None:
        if not self.parameters:
            raise InputError(f"the model has no parameters, so {place} cannot hold {name!r}")
        check_choice(f"a parameter in {place}", name, self.parameters)

    def _check_has_formula(self) -> None:
        for distribution in self.distributions:
            if distribution.name is None and not distribution.is_fixed_load:
                return
        raise InputError("support is for formulas; a named family has its own")

    def _check_fixed_loads(self) -> None:
        pairs = zip(self.system.roles, self.distributions, strict=True)
        fixed_roles = [role for role, distribution in pairs if distribution.is_fixed_load]
        if "strength" in fixed_roles or fixed_roles.count("stress") > 1:
            raise InputError(
                "a strength must be a distribution, and only one stress may be a number"
            )


def joint_ranges(distributions: Sequence[Distribution]) -> Ranges:
    """Each parameter's range, which for a shared one must suit every distribution."""
    ranges: Ranges = {}
    for distribution in distributions:
        for name, (low, high) in distribution.ranges.items():
            low_so_far, high_so_far = ranges.get(name, (low, high))
            ranges[name] = (max(low, low_so_far), min(high, high_so_far))
    return ranges


def _at_least_one(role: str, written: object) -> list[object]:
    distributions = as_list(written)
    if not distributions:
        raise input_error(role, "a distribution or a list of at least one", written)
    return distributions


def _with_all_arguments(written: Sequence[object], labels: Sequence[str]) -> list[object]:
    """The distributions, with a parameter for each argument that a named family leaves out.

    Roles of one family share those parameters, except for the family's `own`. One that is not
    shared, but is left out more than once, takes the number of its role.

    >>> _with_all_arguments(["weibull", "weibull"], ["the strength", "the stress"])
    ['weibull(scale=scale1, shape=shape)', 'weibull(scale=scale2, shape=shape)']
    """
    calls = {}
    for position, text in enumerate(written):
        if call := read_family_call(text, labels[position]):
            calls[position] = call
    one_family = len({call.family for call in calls.values()}) == 1
    times_left_out = Counter(key for call in calls.values() for key in call.left_out)

    completed = list(written)
    for position, call in calls.items():
        arguments = dict(call.arguments)
        for key in call.left_out:
            shared = one_family and key != call.form.own
            needs_number = not shared and times_left_out[key] > 1
            arguments[key] = f"{key}{position + 1}" if needs_number else key
        completed[position] = FamilyCall(call.family, arguments).text
    return completed


def _with_one_spelling(distributions: Sequence[Distribution]) -> tuple[Distribution, ...]:
    """Print gives c1 for c_1, which plain notation keeps. One of the two must serve all roles."""
    names = [name for each in distributions if not each.as_read for name in each.parameters]
    respelt = []
    for each in distributions:
        spellings = {name: parameter_name(name, names) for name in each.parameters}
        changes = {old: new for old, new in spellings.items() if new != old and new in names}
        respelt.append(each.renamed(changes) if changes else each)
        names += respelt[-1].parameters
    return tuple(respelt)


def _points_to_check(values: Mapping[str, Numbers]) -> list[dict[str, float]]:
    """The first point in arrays of values, and those at which a parameter is least or greatest."""
    try:
        arrays = np.broadcast_arrays(*values.values())
    except ValueError:
        raise InputError("the arrays of values must have shapes that broadcast") from None
    columns = {name: array.ravel() for name, array in zip(values, arrays, strict=True)}
    rows = {0}
    for column in columns.values():
        if column.size == 0:
            return []
        rows |= {int(column.argmin()), int(column.argmax())}
    return [
        {name: column[row] for name, column in columns.items()}
        for row in sorted(rows)[:_MOST_POINTS_CHECKED]
    ]
