"""What the name or the letter of a function stands for, in plain notation."""

from ssrel.formulas.parsing.notation import FUNCTION_NAMES
from ssrel.formulas.parsing.printed.pieces import Binding, Piece, Unreadable, call

# These may be printed without brackets, as in ln x.
TAKE_BARE_ARGUMENT = frozenset(
    "exp ln log sqrt sin cos tan cot sinh cosh tanh arcsin arccos arctan arccot".split()  # noqa: SIM905
)

# Each is a pattern, in which {0}, {1} ... are the subscript, if there is one, and the arguments.
# The key is the name, and how many of those there are.
_PATTERNS = {
    ("sgn", 1): "sign({0})",
    ("sec", 1): "(1/cos({0}))",
    ("csc", 1): "(1/sin({0}))",
    ("sech", 1): "(1/cosh({0}))",
    ("coth", 1): "(1/tanh({0}))",
    ("arcsinh", 1): "asinh({0})",
    ("arctanh", 1): "atanh({0})",
    ("log_", 2): "(log({1})/log({0}))",
    ("gamma", 2): "lowergamma({0}, {1})",
    ("Gamma", 2): "uppergamma({0}, {1})",
    ("Beta", 2): "beta({0}, {1})",
}

# The same for the functions that are printed as one letter, which could also be a parameter.
LETTERS = {
    ("Gamma", 1): "gamma({0})",
    ("Gamma", 2): "uppergamma({0}, {1})",
    ("gamma", 2): "lowergamma({0}, {1})",
    ("Phi", 1): "Phi({0})",
    ("phi", 1): "(exp(-({0})^2/2)/sqrt(2*pi))",
    ("psi", 1): "digamma({0})",
    ("Psi", 1): "digamma({0})",
    ("zeta", 1): "zeta({0})",
    ("W", 1): "LambertW({0})",
    ("C", 2): "binomial({0}, {1})",
    ("B", 2): "beta({0}, {1})",
    ("beta", 2): "beta({0}, {1})",
    ("B", 3): "betainc({1}, {2}, 0, {0})",
    ("B_", 3): "betainc({1}, {2}, 0, {0})",
    ("I_", 3): "betainc_regularized({1}, {2}, 0, {0})",
    ("I_", 2): "besseli({0}, {1})",
    ("K_", 2): "besselk({0}, {1})",
    ("E_", 2): "expint({0}, {1})",
}

# `beta` is left to `LETTERS`, since with one argument it is a parameter before a bracket.
FUNCTION_WORDS = (FUNCTION_NAMES | {name.rstrip("_") for name, _ in _PATTERNS}) - {"beta"}

_INVERSES = {
    **{name: f"a{name}({{0}})" for name in ("sin", "cos", "tan", "cot", "sinh", "cosh", "tanh")},
    "erf": "erfinv({0})",
    "Phi": "(sqrt(2)*erfinv(2*({0}) - 1))",
}


def applied(name: str, arguments: list[Piece], power: Piece | None = None) -> Piece:
    """A function that is printed as a word, with any power that stands on the word itself.

    A name that ends in "_" has a subscript, which is the first of the arguments.

    >>> applied("tan", [Piece("z")], power=Piece("-1")).text
    'atan(z)'
    """
    if power is not None and power.text == "-1":
        if name not in _INVERSES or len(arguments) != 1:
            raise Unreadable(f"has {name}^-1, which may be an inverse or a reciprocal")
        return filled(_INVERSES[name], arguments)
    if (name, len(arguments)) in _PATTERNS:
        value = filled(_PATTERNS[name, len(arguments)], arguments)
    elif name in FUNCTION_NAMES:
        value = call(name, *arguments)
    else:
        raise Unreadable(f"cannot be read: {name.rstrip('_')} has the wrong arguments")
    return value if power is None else value.to_the(power)


def filled(pattern: str, arguments: list[Piece]) -> Piece:
    """A pattern with the arguments in their places."""
    return Piece(pattern.format(*(argument.text for argument in arguments)), Binding.WHOLE)
