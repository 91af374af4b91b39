"""PRISM properties inside a formula. The reader only finds where each ends; its text is left to the PRISM reader."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from symrel.formula.builtins import FUNCTIONS
from symrel.measures.catalogue import MEASURES
from symrel.reader.tokens import Kind, Token, Tokens

if TYPE_CHECKING:
    from symrel.reader.grammar import Parser

_OPERATOR = r"[SPRT]\s*(?:\{[^{}]*\}\s*)?"
_QUERY = rf"(?i:{_OPERATOR}(?:min|max)?=\s*\?\s*)(?=\[)"
# `S > x[1]` is an ordinary comparison, so a bound begins a property only if a label in quotes follows.
_BOUND = rf"{_OPERATOR}[<>]=?\s*[\w./-]+\s*(?=\[[^\]\"]*\")"
_FILTER = r"filter\s*(?=\(\s*(?:min|max|avg|sum|count|first|state|forall|exists|[+&|])\s*,)"
_HEAD = re.compile(rf"(?<![^\W\d])(?<![\\_])(?:{_QUERY}|{_BOUND}|{_FILTER})")
_BRACKET = re.compile(r'"[^"]*"|[\[\]()]')
_TYPED = re.compile(r"\\texttt\{((?:\\[a-z]+\{\}|\\.|[^{}\\])*+)\}")
_ESCAPE = re.compile(r"\\([a-z]+)\{\}|\\(.)")
_ESCAPED = {"textless": "<", "textgreater": ">", "textbar": "|", "textasciicircum": "^", "textasciitilde": "~"}
_MODEL = re.compile(r"(?:([\w-]+)\.)?(.*)", re.DOTALL)
_NAME_PART = re.compile(r'"[^"]*"|([^\W\d_][^\W_]*|_)')


def property_tokens(text: str) -> dict[int, tuple[Token, int]]:
    """Return each property of a text as one token, with the position after it, by the position where it starts.

    >>> [token.text for token, _ in property_tokens('1 - S=? [ "down" ]/2').values()]
    ['S=? [ "down" ]']
    """
    if not re.search(r'[?"]|filter|texttt', text):
        return {}
    return {start: (_token(written, start), end) for start, end, written in (*_plain(text), *_typeset(text))}


def _plain(text: str) -> Iterator[tuple[int, int, str]]:
    position = 0
    while (head := _HEAD.search(text, position)) and (position := _after_bracket(text, head.end())):
        yield head.start(), position, text[head.start() : position]


def _after_bracket(text: str, start: int) -> int:
    """Return the position after the bracket that opens at `start`, or 0 if it is not closed."""
    depth = 0
    for found in _BRACKET.finditer(text, start):
        depth += (found[0] in "([") - (found[0] in ")]")
        if not depth:
            return found.end()
    return 0


def _typeset(text: str) -> Iterator[tuple[int, int, str]]:
    r"""Yield the properties that are set in `\texttt`, as the LaTeX printer sets them."""
    for found in _TYPED.finditer(text):
        written = _ESCAPE.sub(lambda escape: escape[2] or _ESCAPED.get(escape[1], escape[0]), found[1]).strip()
        if _HEAD.match(own := model_and_text(written)[1]) or re.match(rf"{_OPERATOR}[<>].*\[", own):
            yield *found.span(), written


def _token(written: str, start: int) -> Token:
    """Make the token. It holds the words of the property, so that a key can see whether its argument is used."""
    parts = [found[1] for found in _NAME_PART.finditer(written) if found[1]]
    words = (Token(Kind.SIGN if part == "_" else Kind.NAME, part, start) for part in parts)
    return Token(Kind.PROPERTY, written, start, inner=tuple(words))


def model_and_text(written: str) -> tuple[str | None, str]:
    """Split `relay.S=? [...]` into the name of the model, if there is one, and the property."""
    found = _MODEL.fullmatch(written)
    assert found, "the pattern matches any text"
    return found[1], found[2]


def is_operand(text: str) -> bool:
    """Say whether a text is one query or filter, which needs no brackets beside an operator."""
    head = _HEAD.match(text)
    return bool(head and head[0].rstrip()[-1] in "?r" and _after_bracket(text, head.end()) == len(text))


def is_formula(parser: Parser, tokens: Tokens) -> bool:
    """Say whether a text that begins with a property is for the formula reader, and not all of it PRISM's.

    It is PRISM's if it may use the model's own constants, or names its model once for several properties.
    """
    found = [position for position, token in enumerate(tokens) if token.kind is Kind.PROPERTY]
    is_named = [position > 0 and tokens[position - 1].text == "." for position in found]
    if not found or (is_named[0] and not all(is_named)):
        return False
    models = parser.lexicon.vocabulary.models
    built_in = {part for name in (*FUNCTIONS, *MEASURES, *models) for part in re.split("[-_]", name)}
    return parser.is_latex or all(word in built_in or parser.lexicon.shapes(word) for word in _words(tokens))


def _words(tokens: Tokens) -> Iterator[str]:
    for position, token in enumerate(tokens):
        if token.text == "(":
            yield from _words(token.inner)
        elif token.lettered and not (position and tokens[position - 1].text == "_"):
            yield token.text
