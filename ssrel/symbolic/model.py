"""`ssrel.Model`: a model that can also derive and check a formula for R.

The algebra is imported only when it is asked for, because SymPy is slow to load.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from ssrel.formulas.model import FormulaModel

if TYPE_CHECKING:
    from sympy import Expr

    from ssrel.symbolic.derivation import Derivation
    from ssrel.symbolic.finding import Finding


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
        The ends of each formula's support, by default 0 and inf. An end may be a parameter. A
        formula that ends in a clause such as ``for x > k`` has that support instead.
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

    def derive(self, values: Mapping[str, float] | None = None, /, **named: float) -> "Derivation":
        """Derive R in closed form, step by step.

        A formula is returned only if it agrees with numerical integration.

        Parameters
        ----------
        values : dict, optional
            A number for some or all of the parameters, by name. Values for only some of them go
            into the formula. With a value for every one, the formula keeps its symbols and R is
            also given as a number.
        **named : float
            The same, as keyword arguments.

        Returns
        -------
        Derivation
            The formula and the steps. Its ``formula`` is None if no closed form was found.

        Examples
        --------
        >>> model = Model("1 - exp(-a*x)", "1 - exp(-b*x)")
        >>> model.derive().formula
        b/(a + b)
        >>> model.derive(a=1, b=3).reliability
        0.75
        """
        from ssrel.symbolic.derivation import derive

        return derive(self, {**(values or {}), **named})

    def check(self, formula: "str | Expr") -> "Finding":
        """Decide whether a formula is R.

        The formula is compared with numerical integration across the ranges of the parameters,
        and by algebra with the derived formula, if there is one.

        Parameters
        ----------
        formula : str or SymPy expression
            A formula in the model's parameters. For an s-of-k system it may also use s and k.

        Returns
        -------
        Finding
            The verdict and its evidence. It is true if the formula holds throughout the ranges,
            and not if the verdict is conditional.

        Raises
        ------
        ValueError
            If a support does not suit its formula.
        RuntimeError
            If there is too little evidence either way.

        Examples
        --------
        >>> model = Model("1 - exp(-a*x)", "1 - exp(-b*x)")
        >>> model.check("a / (a + b)").holds
        False
        """
        from ssrel.symbolic.checking import check

        return check(self, formula)
