"""Which names and functions a run of letters holds.

In print, letters side by side are a product, so `ax` is a times x. But `exp` is a function and
`alpha` is one name. A run is therefore cut into the longest words that are known, and single
letters between them.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass

from ssrel.formulas.parsing.names import GREEK_NAMES
from ssrel.formulas.parsing.printed.functions import FUNCTION_WORDS, TAKE_BARE_ARGUMENT
from ssrel.formulas.parsing.printed.pieces import Binding, Piece, TwoReadings, Unreadable

KEYWORDS = frozenset(["if", "for", "when", "otherwise", "else", "elsewhere", "and", "or"])

_CONSTANTS = frozenset(["oo", "inf", "EulerGamma", "True"])

# So many single letters in a row, not counting x, may well be a word such as `lam` or `rate`.
_LETTERS_OF_A_WORD = 3
_LETTERS_OF_A_WORD_IN_LATEX = 4


@dataclass(frozen=True)
class Context:
    """What is known of a text before it is read.

    Attributes
    ----------
    is_latex : bool
        Whether it has a LaTeX command, so that TeX's rules settle some doubts.
    names : collection of str
        The parameters that it may use, if those are known. A distribution brings its own.
    variable : str or None
        The variable of a distribution.
    """

    is_latex: bool
    names: Collection[str]
    variable: str | None

    def split(self, run: str, before_bracket: bool, before_power: bool) -> list[str]:
        """The words and single letters in a run of Latin letters.

        >>> Context(False, (), "x").split("alphaxexp", before_bracket=True, before_power=False)
        ['alpha', 'x', 'exp']
        """
        if run in KEYWORDS or run in _CONSTANTS:
            return [run]
        known = self._known_words()
        words, rest = [], run
        while rest:
            fitting = [word for word in known if rest.startswith(word)]
            if before_bracket and rest in FUNCTION_WORDS:
                fitting.append(rest)
            words.append(max(fitting, key=len, default=rest[0]))
            rest = rest.removeprefix(words[-1])
        # The last letter may be the base of an exponential.
        loose = self._loose_letters(words[:-1] if before_power and words[-1] == "e" else words)
        if not self._may_be_a_word(loose):
            return words
        if before_bracket:
            raise Unreadable(f"has an unknown function, {run} (write * for a product)")
        if self.names:
            return [run]  # The parser will say that it is no parameter, and which one is near.
        is_whole = len(words) == len(run) and self.variable not in words
        if is_whole and len(loose) > _LETTERS_OF_A_WORD and not self.is_latex:
            return [run]  # such as `scale`
        raise TwoReadings(Piece(f"the name {run}"), Piece("*".join(words), Binding.PRODUCT))

    def _known_words(self) -> set[str]:
        # LaTeX has \mu for the Greek letter, so there `mu` is m times u.
        shortest = _LETTERS_OF_A_WORD_IN_LATEX if self.is_latex else 2
        greek = {name for name in GREEK_NAMES if len(name) >= shortest}
        return greek | TAKE_BARE_ARGUMENT | self._stems()

    def _stems(self) -> set[str]:
        """The known names without their subscripts."""
        return {re.split(r"[\d_]", name)[0] for name in self.names} - {""}

    def _loose_letters(self, words: list[str]) -> list[str]:
        if words[-2:-1] == ["d"] and self.variable is None:
            words = words[:-2]  # the du of an integral
        return [word for word in words if len(word) == 1 and word != self.variable]

    def _may_be_a_word(self, letters: list[str]) -> bool:
        enough = _LETTERS_OF_A_WORD_IN_LATEX if self.is_latex else _LETTERS_OF_A_WORD
        unknown = set(letters) - self._stems()
        return len(letters) >= enough and len(unknown) > (1 if self.names else 0)
