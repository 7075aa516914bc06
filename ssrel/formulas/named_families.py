"""The named families. One entry in `NAMED_FAMILIES` makes a family work everywhere."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

_WHOLE_LINE = ("-inf", "inf")


@dataclass(frozen=True)
class NamedFamily:
    """A family of distributions, given by its distribution function.

    Attributes
    ----------
    formula : str
        F(x). It may use + - * / ^ and the functions listed in autodiff/from_sympy.py.
    parameters : tuple of str
        The names in the formula. Samples of one family differ in the first, and share the rest.
    support : pair of str
        The least and the greatest x. An end may be a parameter.
    real : tuple of str
        The parameters that may have either sign. All others are positive.
    """

    formula: str
    parameters: tuple[str, ...]
    support: tuple[str, str] = ("0", "inf")
    real: tuple[str, ...] = ()

    @property
    def own(self) -> str:
        """The parameter that each sample has for itself."""
        return self.parameters[0]

    def range(self, parameter: str) -> tuple[float, float]:
        """The values that a parameter may take."""
        low = -math.inf if parameter in self.real else 0.0
        return low, math.inf

    def in_terms_of(
        self, parameters: tuple[str, ...], real: tuple[str, ...] = (), **usual: str
    ) -> "NamedFamily":
        """The same family with other parameters. `usual` gives the old ones in terms of them."""
        low, high = (with_arguments(end, usual) for end in self.support)
        return NamedFamily(with_arguments(self.formula, usual), parameters, (low, high), real)


def with_arguments(text: str, arguments: Mapping[str, str]) -> str:
    """Text from a family's entry, with each argument in place of its parameter.

    >>> with_arguments("x/scale", {"scale": "1/rate"})
    'x/(1/rate)'
    """
    bracketed = {key: f"({argument})" for key, argument in arguments.items()}
    return re.sub(r"\w+", lambda word: bracketed.get(word[0], word[0]), text)


NAMED_FAMILIES = {
    "weibull": NamedFamily("1 - exp(-(x/scale)^shape)", ("scale", "shape")),
    "lognormal": NamedFamily("Phi((log(x) - log(median))/sigma)", ("median", "sigma")),
    "normal": NamedFamily(
        "Phi((x - mean)/sigma)", ("mean", "sigma"), support=_WHOLE_LINE, real=("mean",)
    ),
    "exponential": NamedFamily("1 - exp(-x/mean)", ("mean",)),
    "generalized-exponential": NamedFamily("(1 - exp(-rate*x))^power", ("power", "rate")),
    "exponentiated-weibull": NamedFamily(
        "(1 - exp(-(x/scale)^theta))^power", ("power", "theta", "scale")
    ),
    "inverse-chen": NamedFamily("exp(power*(1 - exp(x^(-beta))))", ("power", "beta")),
    "inverse-rayleigh": NamedFamily("exp(-power/x^2)", ("power",)),
    "gamma": NamedFamily("lowergamma(shape, x/scale)/gamma(shape)", ("scale", "shape")),
    "gumbel-min": NamedFamily(
        "1 - exp(-exp((x - location)/scale))",
        ("location", "scale"),
        support=_WHOLE_LINE,
        real=("location",),
    ),
    "gumbel-max": NamedFamily(
        "exp(-exp(-(x - location)/scale))",
        ("location", "scale"),
        support=_WHOLE_LINE,
        real=("location",),
    ),
    "loglogistic": NamedFamily("1/(1 + (x/scale)^(-shape))", ("scale", "shape")),
    "weibull-3": NamedFamily(
        "1 - exp(-((x - location)/scale)^shape)",
        ("scale", "shape", "location"),
        support=("location", "inf"),
        real=("location",),
    ),
    "uniform": NamedFamily(
        "(x - low)/(high - low)", ("high", "low"), support=("low", "high"), real=("high", "low")
    ),
}

MOMENTS = ("mean", "sd")

_GUMBEL_SCALE = "sd*sqrt(6)/pi"

# Other sets of parameters by which a family may be given. Where the mean and the standard
# deviation give the usual ones by no formula, moments.py searches for them.
_OTHER_FORMS = {
    "exponential": [NAMED_FAMILIES["exponential"].in_terms_of(("rate",), mean="1/rate")],
    "normal": [NAMED_FAMILIES["normal"].in_terms_of(MOMENTS, real=("mean",), sigma="sd")],
    "lognormal": [
        NAMED_FAMILIES["lognormal"].in_terms_of(
            MOMENTS, median="mean/sqrt(1 + (sd/mean)^2)", sigma="sqrt(log(1 + (sd/mean)^2))"
        )
    ],
    "gamma": [
        NAMED_FAMILIES["gamma"].in_terms_of(("rate", "shape"), scale="1/rate"),
        NAMED_FAMILIES["gamma"].in_terms_of(MOMENTS, scale="sd^2/mean", shape="(mean/sd)^2"),
    ],
    "gumbel-min": [
        NAMED_FAMILIES["gumbel-min"].in_terms_of(
            MOMENTS,
            real=("mean",),
            location=f"mean + EulerGamma*{_GUMBEL_SCALE}",
            scale=_GUMBEL_SCALE,
        )
    ],
    "gumbel-max": [
        NAMED_FAMILIES["gumbel-max"].in_terms_of(
            MOMENTS,
            real=("mean",),
            location=f"mean - EulerGamma*{_GUMBEL_SCALE}",
            scale=_GUMBEL_SCALE,
        )
    ],
    "uniform": [
        NAMED_FAMILIES["uniform"].in_terms_of(
            MOMENTS, real=("mean",), low="mean - sqrt(3)*sd", high="mean + sqrt(3)*sd"
        )
    ],
}


def forms_of(name: str) -> list[NamedFamily]:
    """The family in each set of parameters by which it may be given, the usual one first."""
    return [NAMED_FAMILIES[name], *_OTHER_FORMS.get(name, [])]
