"""A place among the tokens of a formula, and ways to look at those ahead."""

from collections.abc import Iterator, Sequence

from ssrel.formulas.parsing.printed.pieces import Unreadable
from ssrel.formulas.parsing.printed.tokens import Token

Tokens = Sequence[Token]

END = Token("sign", "the end")

_ADVICE = {"=": ": give the right side only", ",": ": give the formula alone, with no conditions"}


class Cursor:
    """Steps through some tokens. Beyond the last one it finds `END`."""

    def __init__(self, tokens: Tokens) -> None:
        self.tokens = tokens
        self.position = 0

    def peek(self, ahead: int = 0) -> Token:
        """The next token, or one so many beyond it. The one just taken is -1 ahead."""
        position = self.position + ahead
        return self.tokens[position] if 0 <= position < len(self.tokens) else END

    def take(self) -> Token:
        """The next token, which must exist."""
        if self.peek() is END:
            raise self.unexpected()
        self.position += 1
        return self.peek(-1)

    def skip(self, *signs: str) -> str | None:
        """Take the next token if it is one of these signs, and say which."""
        token = self.peek()
        return self.take().text if token.kind == "sign" and token.text in signs else None

    def take_script(self) -> Tokens:
        """What a subscript, a limit or an argument of a LaTeX command holds."""
        token = self.take()
        if token.text == "-":
            return [token, self.take()]
        return token.inside if token.kind == "group" else [token]

    def unexpected(self) -> Unreadable:
        """The error for a next token that does not belong here."""
        if self.peek() is END:
            return Unreadable("cannot be read: a part of it is empty, or ends too soon")
        advice = _ADVICE.get(self.peek().text, "")
        return Unreadable(f"cannot be read: {self.peek().text!r} is out of place{advice}")


def split_at(tokens: Tokens, *signs: str) -> list[Tokens]:
    """The stretches between the given signs. Groups are not entered."""
    stretches: list[list[Token]] = [[]]
    for token in tokens:
        if token.kind == "sign" and token.text in signs:
            stretches.append([])
        else:
            stretches[-1].append(token)
    return list(stretches)


def every_level(tokens: Tokens) -> Iterator[Tokens]:
    """The tokens, and then those inside each group, however deep."""
    yield tokens
    for token in tokens:
        if token.kind == "group":
            yield from every_level(token.inside)
