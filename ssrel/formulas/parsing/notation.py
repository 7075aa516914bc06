"""Plain notation, which has * for every product, and its form for Python's parser.

>>> to_python_notation("α·[1 − x²]^β₁", "the formula")
'alpha*(1 - x**2)**beta1'
"""

import ast
import re

from ssrel.core.io.errors import InputError
from ssrel.formulas.parsing.names import GREEK_LETTER, spelt_out

# The functions and the constants of plain notation. parser.py has the meaning of each.
NAMED_AS_IN_SYMPY = """sqrt exp log gamma factorial binomial rf erf erfc erfi erfinv lowergamma
    uppergamma betainc betainc_regularized hyper meijerg digamma polygamma zeta polylog Ei expint
    besseli besselk LambertW sin cos tan cot asin acos atan acot sinh cosh tanh asinh acosh atanh
    Abs sign Min Max Sum Product Integral Piecewise Eq Ne And Or"""
_NAMED_OTHERWISE = """arcsin arccos arctan arccot abs min max sum product ln Gamma beta Phi hyp1f1
    hyp2f1"""
FUNCTION_NAMES = frozenset(NAMED_AS_IN_SYMPY.split() + _NAMED_OTHERWISE.split())
_CONSTANT_NAMES = frozenset(["E", "e", "pi", "EulerGamma", "oo", "inf"])
_WITH_AN_INDEX = ("Sum", "sum", "Product", "product", "Integral")

# Python's parser reserves the word lambda. This letter can stand in for it, since every Greek
# letter of the user's has been spelt out by then.
_LAMBDA = "λ"

_TYPESET_SIGNS = str.maketrans(
    {
        "^": "**",
        "²": "**2",
        "³": "**3",
        "≤": "<=",
        "≥": ">=",
        "∞": "oo",
        "√": "sqrt",
        "\N{MINUS SIGN}": "-",
        "\N{EN DASH}": "-",
        "\N{MULTIPLICATION SIGN}": "*",
        "\N{MIDDLE DOT}": "*",
        "\N{MICRO SIGN}": "\N{GREEK SMALL LETTER MU}",
    }
)
_BRACKETS = str.maketrans("[]{}", "()()")
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")

# A character that no formula needs, or an = that is not part of <= or >=.
_STRAY_CHARACTER = re.compile(r"[^A-Za-z0-9_+\-*/()., <>&|=]|(?<![<>])=")
_ADVICE = {"!": ": write factorial(n)", "=": ": give the right side only"}

_IMPLIED_PRODUCT = re.compile(
    r"""
    (   (?<![\w.]) [\d.]++ (?![eE][-+]?\d)   # a number that ends no name and has no exponent
    |   \)                                   # or a closing bracket,
    )
    [ ]? [A-Za-z(]                           # and then a name or an opening bracket
    """,
    re.VERBOSE,
)


def to_python_notation(text: str, label: str) -> str:
    """The text as Python's parser can read it. An error calls it `label`."""
    for table in (_TYPESET_SIGNS, _BRACKETS, _SUBSCRIPTS):
        text = text.translate(table)
    text = " ".join(text.split())
    text = GREEK_LETTER.sub(lambda letter: spelt_out(letter[0]), text)
    if stray := _STRAY_CHARACTER.search(text):
        advice = _ADVICE.get(stray[0], "")
        raise InputError(f"{label} may not hold {stray[0]!r}{advice}")
    if _IMPLIED_PRODUCT.search(text):
        raise InputError(f"{label} needs * for each product, as in 2*a*(a+b)")
    return re.sub(r"\blambda\b", _LAMBDA, text)


def syntax_tree(text: str) -> ast.expr | None:
    """The syntax tree of a text, or None if it is not in plain notation. Nothing is run."""
    try:
        return ast.parse(to_python_notation(text, "the text"), mode="eval").body
    except (InputError, SyntaxError, MemoryError, RecursionError):
        return None


def free_names(text: str) -> set[str]:
    """The variables in a text in plain notation, but for the indices of its sums and integrals.

    >>> sorted(free_names("Sum(λ^j, (j, 0, k)) * exp(pi)"))
    ['k', 'lambda']
    """
    tree = syntax_tree(text)
    names = set()
    pending: list[tuple[ast.AST, frozenset[str]]] = [(tree, _CONSTANT_NAMES)] if tree else []
    while pending:
        node, bound = pending.pop()
        children = list(ast.iter_child_nodes(node))
        match node:
            case ast.Name(name) if name not in bound:
                names.add(with_lambda_restored(name))
            case ast.Call(ast.Name(function), arguments):
                children = list(arguments)
                if function in _WITH_AN_INDEX:
                    bound |= _indices_in(arguments[1:])
        pending += [(child, bound) for child in children]
    return names


def _indices_in(limits: list[ast.expr]) -> set[str]:
    firsts = [span.elts[0] for span in limits if isinstance(span, ast.Tuple) and span.elts]
    return {first.id for first in firsts if isinstance(first, ast.Name)}


def with_lambda_restored(text: str) -> str:
    """A part of the result of `to_python_notation`, fit to be a name or to be quoted."""
    return text.replace(_LAMBDA, "lambda")
