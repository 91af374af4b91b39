"""Tokens that belong together in a display, though the scanner cannot know it."""

import re

from symrel.displays.names import INDEX_LETTERS
from symrel.displays.words import PUNCTUATION
from symrel.reader.parser import Parser
from symrel.reader.scanning.tokens import COMPARISONS, Gap, Kind, Token, Tokens, split, walk

_IN_THOUSANDS = re.compile(r"[1-9]\d{0,2}(?:(?:,\d{3}){2,}|(?:,\d{3})+\.\d+)")


def with_whole_numbers(tokens: Tokens) -> list[Token]:
    """Join `1,250,000` and `47,619.05` in a side that is not in brackets, where they are no list."""
    kept: list[Token] = []
    position = 0
    while position < len(tokens):
        end = position + 1
        while [(each.text == ",", each.gap) for each in tokens[end : end + 2]] == [(True, Gap.NONE), (False, Gap.NONE)]:
            end += 2
        text = "".join(token.text for token in tokens[position:end])
        if _IN_THOUSANDS.fullmatch(text) and sum(token.text in COMPARISONS for token in kept) == 1:
            kept.append(tokens[position]._replace(text=text.replace(",", "")))
        else:
            kept += tokens[position:end]
        position = end
    return kept


def with_cases_apart(parser: Parser, tokens: list[Token]) -> list[Token]:
    """Write `P_j = cases` as a relation and a range for each case, if only the cases say what values j takes."""
    body = [token for token in tokens if token.text not in PUNCTUATION or token.kind is not Kind.SIGN]
    if len(body) < 3 or (body[-2].text, body[-1].text) != ("=", r"\cases") or body != tokens[: len(body)]:
        return tokens
    *left, cases = body
    rows = [split(row, "&") for row in split(cases.inner, r"\\") if row]
    indices = {each.text for each in walk(left) if each.text in INDEX_LETTERS and not parser.lexicon.shapes(each.text)}
    if not all(len(row) == 2 and indices & {token.text for token in row[1]} for row in rows):
        return tokens
    comma = Token(Kind.SIGN, ",", cases.start)
    first, *rest = left
    lines = ([first._replace(gap=Gap.LINE), *rest, *value, comma, *condition, comma] for value, condition in rows)
    return [token for line in lines for token in line]
