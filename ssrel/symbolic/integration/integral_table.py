"""A table of integrals, for kernels of the form

    scale * t^(p-1) * exp(-rate t) * (1 + c t)^r * (1 + d t)^s * ...

Each rule is a function that shows its formula. B is the beta function, Gamma(p, z) is the upper
incomplete gamma function, K is the modified Bessel function, and 1F1 and 2F1 are hypergeometric
functions. No rule asks whether its integral converges, because every result is tested by numerical
integration.

References
----------
NIST Digital Library of Mathematical Functions, https://dlmf.nist.gov: sections 5.12 (beta),
8.2 (incomplete gamma), 10.32 (K), 13.4 (1F1) and 15.6 (2F1).
"""

from typing import NamedTuple

import sympy as sp

from ssrel.symbolic.integration.algebra import as_linear, coefficients_by_kernel


class _BinomialFactor(NamedTuple):
    """The factor (1 + c t)^r."""

    c: sp.Expr
    r: sp.Expr


class _StandardForm(NamedTuple):
    """The kernel `scale` t^(p-1) exp(-`rate` t), times the `binomials`."""

    scale: sp.Expr
    p: sp.Expr
    rate: sp.Expr
    binomials: list[_BinomialFactor]


def look_up(kernel: sp.Expr, t: sp.Symbol, low: sp.Expr, high: sp.Expr) -> sp.Expr | None:
    """The integral of the kernel over t from `low` to `high`, or None if the table lacks it.

    >>> a, t = sp.symbols("a t", positive=True)
    >>> look_up(t * sp.exp(-a * t), t, sp.S.Zero, sp.oo)
    a**(-2)
    """
    form = _standard_form(kernel, t)
    if form is None:
        return _bessel_integral(kernel, t) if (low, high) == (0, sp.oo) else None
    if not form.binomials:
        if form.rate == 0:
            return _power_rule(form, low, high)
        return _gamma_integral(form, low, high)

    # The other rules integrate from 0.
    if low.is_infinite:
        return None
    if low != 0:
        return look_up(kernel.xreplace({t: t + low}), t, sp.S.Zero, high - low)
    if high is sp.oo:
        return _beta_integral_to_infinity(form)
    integral = _beta_integral(form, high)
    if integral is None and kernel.is_rational_function(t):
        return _by_partial_fractions(kernel, t, low, high)
    return integral


def _standard_form(kernel: sp.Expr, t: sp.Symbol) -> _StandardForm | None:
    """The kernel's constants, if each factor is exp(a + b t) or a constant power of a + b t."""
    scale = sp.S.One
    p = sp.S.One
    rate = sp.S.Zero
    binomials = []
    for factor in sp.Mul.make_args(kernel):
        base, exponent = factor.as_base_exp()
        if base is sp.E:
            line = as_linear(exponent, t)
            if line is None:
                return None
            scale *= sp.exp(line.intercept)
            rate -= line.slope
            continue

        line = as_linear(base, t)
        if line is None or exponent.has(t):
            return None
        if line.intercept == 0:  # (b t)^r = b^r t^r
            scale *= line.slope**exponent
            p += exponent
        else:  # (a + b t)^r = a^r (1 + t b/a)^r
            scale *= line.intercept**exponent
            if line.slope != 0:
                binomials.append(_BinomialFactor(line.slope / line.intercept, exponent))
    return _StandardForm(scale, p, rate, binomials)


def _power_rule(form: _StandardForm, low: sp.Expr, high: sp.Expr) -> sp.Expr:
    """The integral of t^(p-1) is t^p / p, or ln t if p = 0."""

    def minus_antiderivative(end: sp.Expr) -> sp.Expr:
        if end == 0 or end.is_infinite:
            return sp.S.Zero  # as it must be, if the integral converges
        if form.p == 0:
            return -sp.log(end)
        return -(end**form.p) * sp.signsimp(1 / form.p)

    return form.scale * (minus_antiderivative(low) - minus_antiderivative(high))


def _gamma_integral(form: _StandardForm, low: sp.Expr, high: sp.Expr) -> sp.Expr:
    """The integral of t^(p-1) exp(-rate t) from z to infinity is Gamma(p, rate z) / rate^p."""

    def integral_beyond(end: sp.Expr) -> sp.Expr:
        if end.is_infinite:
            return sp.S.Zero
        gamma = sp.gamma(form.p) if end == 0 else sp.uppergamma(form.p, form.rate * end)
        return gamma / sp.expand_mul(form.rate) ** form.p

    return form.scale * (integral_beyond(low) - integral_beyond(high))


def _bessel_integral(kernel: sp.Expr, t: sp.Symbol) -> sp.Expr | None:
    """From 0 to infinity, that of t^(p-1) exp(-a t - b/t) is 2 (b/a)^(p/2) K_p(2 sqrt(a b))."""
    exponents = [factor.exp for factor in sp.Mul.make_args(kernel) if isinstance(factor, sp.exp)]
    if len(exponents) != 1:
        return None
    terms = coefficients_by_kernel(exponents[0], t)
    form = _standard_form(kernel.xreplace({sp.exp(exponents[0]): sp.S.One}), t)
    if form is None or form.binomials or set(terms) != {t, 1 / t}:
        return None
    a, b = -terms[t], -terms[1 / t]
    return 2 * form.scale * (b / a) ** (form.p / 2) * sp.besselk(form.p, 2 * sp.sqrt(a * b))


def _beta_integral_to_infinity(form: _StandardForm) -> sp.Expr | None:
    """From 0 to infinity, the integral of

    t^(p-1) (1 + c t)^r               is  c^-p B(p, -r-p),
    t^(p-1) (1 + c t)^r (1 + d t)^s   is  c^-p B(p, -r-s-p) 2F1(-s, p; -r-s; 1 - d/c).
    """
    if form.rate != 0 or len(form.binomials) > 2:
        return None
    p = form.p
    c, r = form.binomials[0]
    if len(form.binomials) == 1:
        return form.scale * c**-p * _beta(p, -r - p)
    d, s = form.binomials[1]
    return form.scale * c**-p * _beta(p, -r - s - p) * sp.hyper((-s, p), (-r - s,), 1 - d / c)


def _beta_integral(form: _StandardForm, h: sp.Expr) -> sp.Expr | None:
    """From 0 to h, the integral of

    t^(p-1) (1 - t/h)^(q-1)                is  h^p B(p, q),
    t^(p-1) (1 - t/h)^(q-1) (1 + c t)^r    is  h^p B(p, q) 2F1(-r, p; p+q; -c h),
    t^(p-1) (1 - t/h)^(q-1) exp(-rate t)   is  h^p B(p, q) 1F1(p; p+q; -rate h).
    """
    p = form.p
    q = sp.S.One
    other_binomials = []
    for binomial in form.binomials:
        vanishes_at_h = sp.cancel(1 + binomial.c * h) == 0
        if vanishes_at_h:
            q += binomial.r
        else:
            other_binomials.append(binomial)

    hypergeometric = [sp.hyper((-r, p), (p + q,), -c * h) for c, r in other_binomials]
    if form.rate != 0:
        hypergeometric.append(sp.hyper((p,), (p + q,), -form.rate * h))
    if len(hypergeometric) > 1:
        return None
    return form.scale * h**p * _beta(p, q) * sp.Mul(*hypergeometric)


def _by_partial_fractions(
    kernel: sp.Expr, t: sp.Symbol, low: sp.Expr, high: sp.Expr
) -> sp.Expr | None:
    """A rational function is a sum of terms A t^n and A (1 + c t)^-n, which are in the table."""
    terms = []
    for fraction, coefficient in coefficients_by_kernel(sp.apart(kernel, t), t).items():
        integral = look_up(fraction, t, low, high)
        if integral is None:
            return None
        terms.append(coefficient * integral)
    return sp.Add(*terms)


def _beta(p: sp.Expr, q: sp.Expr) -> sp.Expr:
    """B(p, q). For a whole number n, B(a, n) = B(n, a) = (n-1)! / (a (a+1) ... (a+n-1))."""
    for n, a in ((q, p), (p, q)):
        if n.is_Integer and n > 0:
            return sp.factorial(n - 1) / sp.Mul(*(a + j for j in range(n)))
    return sp.beta(p, q)
