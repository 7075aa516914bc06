"""`ssrel.Model`: a model that can also derive and check a formula for R."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ssrel.formulas.model import FormulaModel

if TYPE_CHECKING:
    from ssrel.symbolic.checking import Finding
    from ssrel.symbolic.derivation import Derivation


class Model(FormulaModel):
    """Independent strengths and stresses, each given by its distribution function.

    Parameters
    ----------
    strength, stress : str or list of str
        A formula in x, such as ``"1-(1+x^c)^(-alpha1)"``, or a named family, such as
        ``"weibull(shape=c, scale=200)"``. A symbol that two roles share is one parameter. A list
        gives unlike components, or several stresses, of which the largest acts. A number as the
        stress is a fixed load.
    upper : str or float, optional
        An upper stress Z, for P(Y < X < Z).
    system : str, optional
        "single", "between", "series", "parallel" or "S-of-K". By default "single", or with
        `upper` "between".
    support : pair, optional
        The ends of each formula's support, by default 0 and inf. An end may be a parameter.
    ranges : dict, optional
        The lowest and highest value of a parameter, by name. By default parameters are positive.

    Examples
    --------
    >>> model = Model("1-(1+x^c)^(-alpha1)", "1-(1+x^c)^(-alpha2)")
    >>> round(model.reliability(alpha1=1, alpha2=3, c=2), 9)
    0.75
    >>> round(Model("normal(mean=m, sigma=25)", 400).reliability(m=450), 6)
    0.97725
    """

    def derive(self, values: Mapping[str, Any] | None = None, /, **named: Any) -> "Derivation":
        """R in closed form, with the steps. With a value for every parameter, its number too.

        >>> Model("1 - exp(-a*x)", "1 - exp(-b*x)").derive().formula
        b/(a + b)
        """
        from ssrel.symbolic.derivation import derive

        return derive(self, {**(values or {}), **named})

    def check(self, formula: str) -> "Finding":
        """Whether a formula in the parameters is R. A RuntimeError if that cannot be decided.

        >>> Model("1 - exp(-a*x)", "1 - exp(-b*x)").check("a / (a + b)").holds
        False
        """
        from ssrel.symbolic.checking import check

        return check(self, formula)
