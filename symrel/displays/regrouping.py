"""Tokens that belong together in a display, though the scanner cannot know it."""

import re

from symrel.displays.names import INDEX_LETTERS
from symrel.displays.words import FOR, PUNCTUATION, has_keyword
from symrel.reader.parser import Parser
from symrel.reader.scanning.tokens import COMPARISONS, Gap, Kind, Token, Tokens, spelling, split, walk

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
        if _IN_THOUSANDS.fullmatch(text) and _is_in_first_chain(kept):
            kept.append(tokens[position]._replace(text=text.replace(",", "")))
        else:
            kept += tokens[position:end]
        position = end
    return kept


def _is_in_first_chain(before: Tokens) -> bool:
    """Say whether these tokens have a relation sign, and nothing that could begin a range."""
    is_parted = any(
        token.text in (*PUNCTUATION, FOR) or token.gap is Gap.WIDE or has_keyword(token) for token in before
    )
    return not is_parted and any(token.text in COMPARISONS for token in before)


def without_equation_number(parser: Parser, tokens: Tokens) -> Tokens:
    """Drop the `(12)` that follows the last comma or full stop, where it can be no factor."""
    number = spelling(tokens[-1:]) if len(tokens) > 2 and tokens[-2].text in (",", ".") else ""
    if re.fullmatch(r"\(\d[\d.]*[a-z]?\)", number):
        parser.assumptions.append(f"`{number}` is the equation's number")
        return tokens[:-1]
    return tokens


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
