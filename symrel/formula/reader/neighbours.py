"""A name before a bracket: where it is a function, where a factor, and what the verdict says of that."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from symrel.formula.plain import plain_text
from symrel.formula.reader.known_words import FUNCTION_NAMES
from symrel.formula.reader.tokens import Kind, Token, Tokens, spelling, unbraced
from symrel.formula.tree import Constant, Matrix, Measure, Node, Power, Symbol

if TYPE_CHECKING:
    from symrel.formula.reader.grammar import Parser

BRACKETS = ("(", "[", r"\{")
_BOLD = re.compile(r"\\(mathbf|boldsymbol|bm|pmb|textbf)\s*\{?\s*$")


def bracket_of(token: Token) -> Token | None:
    """Return the round, square or curly bracket that a token is, through any braces around it."""
    inside = unbraced([token])
    return inside[0] if len(inside) == 1 and inside[0].text in BRACKETS else None


def is_one_term(tokens: Tokens) -> bool:
    """Say whether a bracket holds so little that no product would need it, as that of `A[t]` or `A[2t]` does."""
    return bool(tokens) and not any(token.text in ("+", "-", *BRACKETS) for token in tokens)


def note_product(parser: Parser, left: Node, right: Node, token: Token, is_raised: bool) -> None:
    r"""Say in the verdict that two neighbours were multiplied, where they look like `\mu(x)` or `Q e`."""
    if right == Constant("e") and token.lettered and _is_defined(parser, left, at_any_depth=True):
        parser.assumptions.append("e is read as the number 2.718..., not as a vector")
    if left == Constant("pi") and _is_defined(parser, right):
        parser.assumptions.append("pi is read as the number 3.141..., not as a vector")
    bracket = bracket_of(token)
    left = left.base if isinstance(left, Power) else left
    if bracket is None or not ((isinstance(left, Symbol | Measure) and not left.arguments) or left == Constant("pi")):
        return
    if right == Constant("inf"):
        raise parser.error(
            f"{plain_text(left)} is not declared with an argument, so it has no value at infinity", token
        )
    if _looks_applied(parser, left, bracket, is_raised):
        parser.assumptions.append(f"{plain_text(left)}({spelling(bracket.inner).strip()}) is read as a product")


def _looks_applied(parser: Parser, name: Node, bracket: Token, is_raised: bool) -> bool:
    """Say whether a name and the bracket after it could pass for a function and its argument."""
    inner = bracket.inner
    if isinstance(name, Symbol):
        shapes = parser.lexicon.shapes(name.stem.letters, name.stem.accent)
        if name.stem.letters in FUNCTION_NAMES or (shapes and shapes.applied and bracket.text != "("):
            return True
    if _is_defined(parser, name) and any(token.text == "t" for token in inner):  # as in R(t - u)
        return True
    is_one_name = len(inner) == 1 and bool(parser.lexicon.shapes(inner[0].text))
    is_fraction = any(token.text in ("/", r"\frac") for token in inner) and inner[0].text != "t"
    return is_one_name or (is_one_term(inner) and not is_raised and not is_fraction)


def refuse_bold_constant(parser: Parser, token: Token) -> None:
    r"""Refuse `\mathbf{e}` and `\boldsymbol{\pi}` where neither is declared: they are vectors, not the constants."""
    is_bold = _BOLD.search(parser.text[max(0, token.start - 20) : token.start]) or (
        token.kind is Kind.FONT and re.match(r"\\(mathbf|boldsymbol|bm)|\{\s*\\bf", parser.text[token.start :])
    )
    if is_bold:
        meaning = "ones()" if token.text == "e" else "steady_vector"
        cause = f'a bold {token.text} is a vector; define it under [notation], such as {token.text} = "{meaning}"'
        raise parser.error(cause, token)


def _is_defined(parser: Parser, node: Node, at_any_depth: bool = False) -> bool:
    """Say whether a formula is notation or a measure, and so may be a matrix."""
    return any(
        isinstance(part, Measure | Matrix)
        or (isinstance(part, Symbol) and part.stem in parser.lexicon.vocabulary.notation)
        for part in (node.walk() if at_any_depth else [node])
    )
