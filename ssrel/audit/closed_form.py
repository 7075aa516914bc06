"""Testing a claimed closed form for R against the derivation and numerical integration."""

import itertools
from dataclasses import dataclass

import mpmath
import sympy as sp

from ssrel.audit.formula import Formula
from ssrel.audit.independent import by_integration
from ssrel.io.errors import ConvergenceError, refusal
from ssrel.model import symbolic
from ssrel.model.families import InverseRayleigh
from ssrel.model.systems import Between, parse_system

MOST_COMPONENTS = 50
MOST_DEGREE_TO_PROVE = {2: 120, 3: 24}  # by the number of variables: algebra is slow past these
DIGITS = 300  # an alternating sum loses many

# Plain values first, for a counter-example that is easy to check by hand.
_VALUES = ("2", "3", "5", "0.7", "0.013", "97")


@dataclass(frozen=True)
class Finding:
    """Whether the formula holds, how that is known, and a counter-example if it does not."""

    holds: bool
    evidence: str
    derived: str
    counter_example: dict[str, float] | None = None


def check_closed_form(text: str, system_name: str) -> Finding:
    """Test a formula in a (strength), b (stress) and, for `between`, c (upper).

    >>> check_closed_form("a / (a + b)", "single").holds
    True
    """
    system = parse_system(system_name)
    if (
        system_name.strip().lower() in ("series", "parallel")
        or getattr(system, "k", 1) > MOST_COMPONENTS
    ):
        raise refusal(
            "system", f"single, between or S-of-K with K up to {MOST_COMPONENTS}", system_name
        )
    names = "abc" if isinstance(system, Between) else "ab"
    formula = Formula(text, names)
    symbols = sp.symbols(list(names), positive=True)
    derived = symbolic.reliability(system, symbols)
    shown = str(derived).replace("**", "^")
    exact = sp.lambdify(symbols, derived, "mpmath")

    points = [*itertools.permutations(_VALUES, len(names)), ("1",) * len(names)]
    integrated = 0
    with mpmath.workdps(DIGITS):
        for point in points:
            values = [mpmath.mpf(value) for value in point]
            claimed, truth = (
                formula.numerical(dict(zip(names, values, strict=True))),
                exact(*values),
            )
            powers = [float(value) for value in point]
            wrong = not abs(claimed - truth) <= truth * mpmath.mpf(10) ** (-DIGITS // 2)
            integral = float("nan")
            if set(point) <= set(_VALUES[:4]):
                integral = by_integration(InverseRayleigh(1), system, powers)
                integrated += 1
                if not abs(integral - truth) <= 1e-9 * truth:
                    raise ConvergenceError(f"the derivation and the integral differ at {powers}")
            if wrong:
                value = float(claimed.real) if claimed.imag == 0 else float("nan")
                example = dict(zip(names, powers, strict=True)) | {
                    "claimed": value,
                    "derived": float(truth),
                    "integrated": integral,
                    "difference": float(abs(claimed - truth)),
                }
                return Finding(False, "a counter-example", shown, example)

    numerically = f"equal to numerical integration at {integrated} points, to 1e-9"
    if max(formula.degree) <= MOST_DEGREE_TO_PROVE[len(names)]:
        claim = formula.symbolic(dict(zip(names, symbols, strict=True)))
        claim = sp.gammasimp(claim) if max(formula.degree) <= 40 else claim
        if claim.is_rational_function(*symbols) and not claim.atoms(sp.Function):
            if sp.expand(sp.numer(sp.together(claim - derived))) != 0:
                return Finding(False, "its difference from the derivation is not zero", shown)
            return Finding(True, f"SymPy proves it equal to the derivation; {numerically}", shown)
    agreement = f"equal to the derivation at {len(points)} points, to {DIGITS // 2} digits"
    return Finding(True, f"not proved, but {agreement}; {numerically}", shown)
