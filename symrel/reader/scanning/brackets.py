"""A bracket that the scanner has opened, and the tokens that it gives when it closes."""

from dataclasses import dataclass, field

from symrel.reader.scanning.tokens import COMPARISONS, Kind, Token, split

OPERATORS = frozenset(["+", "-", "*", r"\cdot", "=", "<", ">", "<=", ">=", r"\approx"])
BOLD_FONTS = (r"\boldsymbol", r"\bm", r"\mathbf", r"\pmb")


@dataclass
class Bracket:
    """A bracket that is still open. `command` is the one that it is the argument of."""

    opener: Token
    closer: str
    command: str = ""
    tokens: list[Token] = field(default_factory=list)
    keeps_rows: bool = False
    in_text: bool = False
    signs: int = 0
    unseen_opener: int | None = None  # where `\left.` stood

    @property
    def holds_a_relation(self) -> bool:
        """Say whether a relation sign stands directly in it."""
        return any(token.text in COMPARISONS for token in self.tokens)

    def groups_nothing(self, before: list[Token]) -> bool:
        r"""Say whether these are braces that only space, as in `{}`, `{-}` and `\boxed{+ a}`."""
        inner = self.tokens
        if self.opener.text != "{" or (before and before[-1].text in ("^", "_")):
            return False
        if self.command == r"\boxed" and inner and inner[0].text in ("+", "-"):
            return True
        return not inner or (len(inner) == 1 and inner[0].text in (*OPERATORS, ",", ".", ";", "/", "%", "!"))

    def group(self) -> Token:
        """Return the one token that holds all of it."""
        inner = self.tokens
        if self.command in BOLD_FONTS and len(inner) > 1 and inner[-1].text in ("0", "1"):
            inner[-1] = inner[-1]._replace(bold=inner[-2].lettered or inner[-2].kind is Kind.GROUP)
        return self.opener._replace(inner=_over_as_fraction(inner) if self.opener.text == "{" else tuple(inner))


def _over_as_fraction(tokens: list[Token]) -> tuple[Token, ...]:
    r"""Rewrite `a \over b` as `\frac{a}{b}`."""
    halves = split(tokens, r"\over")
    if len(halves) != 2 or not all(halves):
        return tuple(tokens)
    braced = (Token(Kind.GROUP, "{", half[0].start, inner=tuple(half)) for half in halves)
    return (Token(Kind.SIGN, r"\frac", tokens[0].start), *braced)
