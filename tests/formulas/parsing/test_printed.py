"""Formulas as papers print them, against plain notation and against SciPy."""

import json
from pathlib import Path

import pytest
from scipy import stats

from ssrel import Model
from ssrel.core.io.errors import InputError, Note
from ssrel.formulas.parsing.notation import FUNCTION_NAMES
from ssrel.formulas.parsing.parser import FUNCTIONS, parse
from ssrel.formulas.parsing.rewriting import in_plain_notation
from ssrel.formulas.reading import read_distribution

CASES = json.loads((Path(__file__).parent / "as-printed.json").read_text("utf-8"))
LINE = ["-inf", "inf"]
OPTIONS = {
    "gen-half-logistic-3of5": {"system": "3-of-5"},
    "laplace-common-scale": {"support": LINE, "ranges": {"μ₁": LINE, r"\mu_2": LINE}},
}
NAMES = ["a", "b", "k", "n", "x", "y", "alpha1", "alpha2", "lambda", "theta"]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["id"])
def test_a_printed_model_and_its_claim_have_the_reference_value(case):
    model = Model(case["strength"], case["stress"], **OPTIONS.get(case["id"], {}))
    assert model.reliability(case["at"]) == pytest.approx(case["R"], rel=1e-9)
    claim = parse(case["claim"], symbols={"s": 3, "k": 5} | case["at"], closed=True)
    assert float(claim.evalf()) == pytest.approx(case["R"], rel=1e-9)


@pytest.mark.parametrize(
    ("printed", "plain"),
    [
        (r"R = P(Y<X) = \frac{\alpha_1}{\alpha_1+\alpha_2}.", "alpha1/(alpha1+alpha2)"),
        (r"$R_{s,k}=\dfrac{ab}{2\lambda}$", "a*b/(2*lambda)"),
        (r"\frac12 a\cdot b\times\theta", "a*b*theta/2"),
        (r"\alpha^2_1 + x^2y\theta + {a \over b}", "alpha1^2 + x^2*y*theta + a/b"),
        ("𝜃²𝑥⁻¹ − α₁α₂ + λθ", "theta^2/x - alpha1*alpha2 + lambda*theta"),
        ("θ^2x^2/2 + a^2(1+x) + x^a(1-x)^b", "theta^2*x^2/2 + a^2*(1+x) + x^a*(1-x)^b"),
        ("a/(a+b) (1+x) + 1/Γ(a) x", "a/(a+b)*(1+x) + x/gamma(a)"),
        ("a|x-y|-|b-|a||", "a*Abs(x-y) - Abs(b-Abs(a))"),
        ("a|x-y|-1", "a*Abs(x-y) - 1"),
        (r"\ln a\ln b + \sin^2 x + \log_{10}(y)", "log(a)*log(b) + sin(x)^2 + log(y)/log(10)"),
        (r"\sqrt[3]{a} + \sqrt2 b + √π/2", "a^(1/3) + sqrt(2)*b + sqrt(pi)/2"),
        (
            r"\frac{k!}{(k-n)!n!}{k \choose n}(a)_n",
            "factorial(k)/(factorial(k-n)*factorial(n))*binomial(k,n)*rf(a,n)",
        ),
        (r"\gamma(a,x)+\Gamma(a,x)+\Gamma(a)", "lowergamma(a,x)+uppergamma(a,x)+gamma(a)"),
        (r"I_{x}(a,b)+B(x;a,b)", "betainc_regularized(a,b,0,x)+betainc(a,b,0,x)"),
        (r"2\sqrt{a}K_1(2\sqrt{a})+E_1(b)", "2*sqrt(a)*besselk(1,2*sqrt(a))+expint(1,b)"),
        (r"{}_2F_1\left(a,b;k;1-y\right)", "hyp2f1(a,b,k,1-y)"),
        ("a ₂F₁(a,b;k;y)", "a*hyp2f1(a,b,k,y)"),
        (
            r"\phi(a)+\Phi^{-1}(y)+\psi(b)",
            "exp(-a^2/2)/sqrt(2*pi)+sqrt(2)*erfinv(2*y-1)+digamma(b)",
        ),
        (r"\begin{pmatrix}k\\n\end{pmatrix}\exp^{-a}(1+b)", "binomial(k,n)*exp(-a)*(1+b)"),
        (
            r"\begin{cases}a & \text{if } a<b,\\[4pt] b & a\geq b.\end{cases}",
            "Piecewise((a,a<b),(b,a>=b))",
        ),
        (r"\max\{a,b\}\operatorname{erfc}(y)", "Max(a,b)*erfc(y)"),
        (
            r"\sum\limits_{i=0}^k\sum_{j=0}^{k-i}(-1)^j a^i + b",
            "Sum(Sum((-1)^j*a^i,(j,0,k-i)),(i,0,k)) + b",
        ),
        (r"1-\prod_{j=1}^{k}\frac{ja}{ja+b}", "1-Product(j*a/(j*a+b),(j,1,k))"),
        (r"\int_0^1 u^a+u\,\mathrm{d}u + b", "Integral(u^a+u,(u,0,1)) + b"),
        (r"\int_0^\infty\frac{dt}{1+t^a}", "Integral(1/(1+t^a),(t,0,oo))"),
        (r"\int_0^1\int_0^u uv\,dv\,du", "Integral(Integral(u*v,(v,0,u)),(u,0,1))"),
        ("∫_0^∞ te^(-at) dt", "Integral(t*exp(-a*t),(t,0,oo))"),
        (
            r"\begin{cases}a, & a\ne b\\ 1/2, & a=b\end{cases}",
            "Piecewise((a,Ne(a,b)),(1/2,Eq(a,b)))",
        ),
        ("Piecewise((2a, 1<a<b), (b, True))", "Piecewise((2*a, 1<a<b), (b, True))"),
    ],
)
def test_print_means_what_plain_notation_does(printed, plain):
    assert parse(in_plain_notation(printed, names=NAMES)) == parse(plain)


@pytest.mark.parametrize(
    ("text", "first", "second"),
    [
        ("a/2b", "a/(2*b)", "(a/2)*b"),
        ("a/bk", "a/(b*k)", "(a/b)*k"),
        ("a/(a+b)(a+k)", "a/((a + b)*(a + k))", "(a/(a + b))*(a + k)"),
        ("e^-λx", "exp(-lambda*x)", "exp(-lambda)*x"),
        ("e^λx", "exp(lambda*x)", "exp(lambda)*x"),
        ("2e^-x/θ", "exp(-x/theta)", "exp(-x)/theta"),
        ("x^2y", "x^(2*y)", "x^2*y"),
        ("ln x^2 y", "ln(x^2*y)", "ln(x^2)*y"),
        ("ln a/b", "ln(a/b)", "ln(a)/b"),
        ("√2π", "sqrt(2*pi)", "sqrt(2)*pi"),
        (r"\exp(-x)^a", "exp((-x)^a)", "(exp(-x))^a"),
        ("(1+x)2", "(1 + x)*2", "(1 + x)^2"),
        ("1 − e−λx", "exp(-lambda*x)", "e - lambda*x"),
        ("2e-3x", "2e-3*x", "2*exp(-3*x)"),
        (r"\prod_{j=1}^k j b", "Product(j*b, (j, 1, k))", "Product(j, (j, 1, k))*b"),
    ],
)
def test_a_text_with_two_readings_is_refused_and_each_can_be_pasted(text, first, second):
    with pytest.raises(InputError) as refusal:
        in_plain_notation(text, names=NAMES)
    assert f"two readings, {first} and {second}." in str(refusal.value)
    assert parse(first) != parse(second)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1-exp(-lam x)", "the name lam and l\\*a\\*m"),
        ("1-e^{-λx2}", "x\\^2 and the name x_2"),
        (r"1-e^{-\phi(e^x-1)}", "two readings"),
        (r"\frac{x}{1+x} \quad (3)", "in equation 3"),
        ("1-[1-G(x)]^a", "unknown function, G"),
        (r"1-\bar{\alpha}e^{-x}", r"LaTeX command \\bar"),
        (r"\sum_{j=1}^3 x^j + j", "index j outside its sum"),
        (r"\sum_{j=1}^3 a_j x", "write the terms out"),
        ("h(x) = a*x", "the left side"),
        ("G(y) = 1-exp(-x*y)", "may not hold x as well"),
        ("1-exp(-a*x), x > 0, a > b", "the support of"),
        ("1-exp(-a*x), x > 0, b > 1", "range for b"),
        ("f(x) = a*k^a/x^(a+1)", "integral from 0 is infinite"),
        ("f(x) = x^x", "no closed form"),
    ],
)
def test_a_distribution_that_is_not_understood_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read_distribution(text)


@pytest.mark.parametrize(
    ("text", "same"),
    [
        (r"f(x)=abx^{b-1}e^{-ax^b},\quad x>0,\ a,b>0.", stats.weibull_min(3, scale=2 ** (-1 / 3))),
        (r"g(y) = aby^{a-1}(1+y^a)^{-(b+1)}; y > 0", stats.burr12(2, 3)),
        (r"f(x) = ab(1-e^{-bx})^{a-1}e^{-bx}", stats.exponweib(2, 1, scale=1 / 3)),
        (r"f(x) = \frac{b^a}{\Gamma(a)}x^{a-1}e^{-bx}", stats.gamma(2, scale=1 / 3)),
        (r"f(x) = \frac{b^a}{\Gamma(a)}x^{-a-1}e^{-b/x}", stats.invgamma(2, scale=3)),
        (r"f(x) = \frac{x^{a-1}(1-x)^{b-1}}{B(a,b)}, x\in(0,1)", stats.beta(2, 3)),
        (r"f(x) = \frac{ab^a}{x^{a+1}} \text{ for } x \ge b", stats.pareto(2, scale=3)),
        (r"f(x) = \sqrt{2/\pi}\,\frac{x^2}{a^3}e^{-x^2/(2a^2)}", stats.maxwell(scale=2)),
        (r"f(x) = \frac{1}{2b}e^{-|x-a|/b}, x\in\mathbb{R}", stats.laplace(2, 3)),
        (
            r"f(x) = \frac{1}{xb\sqrt{2\pi}}e^{-\frac{(\ln x-\ln a)^2}{2b^2}}",
            stats.lognorm(3, scale=2),
        ),
        ("f(x) = 1/(b-a) for a < x < b", stats.uniform(2, 1)),
        (r"\bar{F}(t) = \left(1+\frac{t}{b}\right)^{-a},\; t\geq 0", stats.lomax(2, scale=3)),
        ("𝐹(𝑥) = 1 − (1 + 𝑥/𝑏)^(−𝑎), 𝑥 > 0 (3)", stats.lomax(2, scale=3)),
        (r"$F_X(x; a, b)=\frac{\gamma(a,bx)}{\Gamma(a)}$", stats.gamma(2, scale=1 / 3)),
        (r"F(x) = \frac{2}{\pi}\tan^{-1}\left(\frac{x}{a}\right)", stats.halfcauchy(scale=2)),
        ("F(x) = P(X ≤ x) = 1-exp(-a(e^x-1)) if x > 0", stats.gompertz(2)),
        (r"{F_X}\left( {x;a} \right) = 1 - {e^{ - a{x^1}}}", stats.expon(0, 0.5)),
        (r"1-\mathrm{e}^{-a(\mathrm{e}^{x}-1)}", stats.gompertz(2)),
        (r"1-e^{-bx}\sum_{j=0}^{2}\frac{(bx)^j}{j!}", stats.gamma(3, scale=1 / 3)),
        (r"\begin{cases}1-e^{-ax}, & x>0\\0, & \text{otherwise.}\end{cases}", stats.expon(0, 0.5)),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_printed_distribution_is_scipys(text, same):
    chances = [0.01, 0.4, 0.99]
    frozen = read_distribution(text).at({"a": 2, "b": 3})
    assert frozen.cdf(same.ppf(chances)) == pytest.approx(chances, rel=1e-9)


def test_a_density_is_not_scaled_to_fit_and_gets_a_remedy_that_is_a_density():
    with pytest.raises(InputError, match="not between 0 and 1$"):
        Model("f(x) = 2exp(-x)", 1)
    with pytest.raises(InputError, match=r"write 'f\(x\) = 1/a for 0 < x < a'"):
        Model("f(x) = 1/a", 1)


def test_plain_notation_keeps_its_names():
    assert read_distribution("1-exp(-ab*x^c_1)").parameters == ("ab", "c_1")
    assert read_distribution("1-exp(-ab*x)").as_read is None
    assert read_distribution("1-exp(-αβ*x)").as_read == "F(x) = 1 - exp(-alpha*beta*x) for x > 0"
    with pytest.warns(Note, match="σx was read as one name"):
        assert read_distribution("1-exp(-x/σx)").parameters == ("sigmax",)
    with pytest.warns(Note, match="read as the gamma function"):
        assert read_distribution("1-1/γ(2+x)").parameters == ()
    assert read_distribution("F(x) = 1-exp(-γ(e^x-1))").parameters == ("gamma",)
    assert read_distribution("1-exp(-2x/scale)").parameters == ("scale",)
    assert FUNCTIONS.keys() == FUNCTION_NAMES


def test_every_spelling_of_a_name_is_one_parameter():
    model = Model(
        r"1-\left(\frac{k_1}{x}\right)^{\beta_1} for x > k_1",
        "1-(k_1/x)^(2*beta_1) for x > k_{1}",
        ranges={"β₁": [1, 5]},
    )
    assert model.ranges == {"beta_1": (1, 5), "k_1": (0, float("inf"))}
    assert model.reliability(β1=2, k1=3) == pytest.approx(2 / 3)
    with pytest.raises(InputError, match="given twice"):
        model.reliability({"β1": 2, r"\beta_1": 3, "k1": 3})


def test_a_statement_may_give_the_ranges_of_its_parameters():
    text = r"\Phi\left(\frac{x-\mu}{s}\right), -\infty<x<\infty,\ \mu\in\mathbb{R},\ 1<s<2"
    assert read_distribution(text).ranges == {"mu": (-float("inf"), float("inf")), "s": (1, 2)}


@pytest.mark.parametrize(
    ("text", "parameters"),
    [
        ("F(x) = 1-(1+x)^{-ac}", {"a", "c"}),
        ("F(x) = 1-exp(-x^{alpha})", {"alpha"}),
        ("F(x) = 1-exp(-k*x^{ab})", {"k", "ab"}),
        ("1-(1+x)^{-ac}", {"ac"}),
    ],
)
def test_letters_in_a_printed_power_are_a_product(text, parameters):
    assert set(Model(text, "1-exp(-x)").distributions[0].parameters) == parameters


def test_a_range_may_be_given_by_an_absolute_value():
    text = r"F(x) = (1+\lambda_1)x - \lambda_1 x^2, 0 < x < 1, |\lambda_1| \le 1"
    assert Model(text, "1-exp(-x)").distributions[0].ranges == {"lambda1": (-1, 1)}
