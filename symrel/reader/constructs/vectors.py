"""What looks like a number or a bracket but may be a vector: a bold 1, a column of two, a list of numbers."""

import re
from itertools import pairwise

from symrel.formula.compose import quantity
from symrel.formula.printers.plain import plain_text
from symrel.formula.tree import Call, Matrix, Negative, Node, Number, Power, Product, Sum, Symbol, whole
from symrel.reader.names.arguments import BRACKETS
from symrel.reader.names.heads import variable_name
from symrel.reader.names.lexicon import only_counts
from symrel.reader.parser import Parser
from symrel.reader.scanning.layout import SPACES
from symrel.reader.scanning.tokens import (
    AFTER_AN_OPERAND,
    COMPARISONS,
    Gap,
    Kind,
    Token,
    Tokens,
    spelling,
    split,
    unbraced,
)

_TRANSPOSE_MARKS = ("T", "t", r"\top", "'")
_BOLD_FONT = re.compile(r"\\(?:mathbf|boldsymbol|bm|pmb|textbf|bf)(?![a-z])\s*\{?\s*")
_WITH_SPACES = frozenset([r"\int", r"\sum", r"\prod", r"\lim", r"\land", r"\lor", "and", "or", *COMPARISONS])
_THICK_SPACE = SPACES[r"\;"]
_IN_THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})+")


def bold_digit(parser: Parser) -> Node:
    r"""Read `\mathbf{1}` as the column of ones, `\mathbf{0}` as zeros, `\mathbf{1}_{x > 0}` as an indicator."""
    stream = parser.stream
    digit = stream.take()
    is_transposed = _take_transpose(parser)
    lowered = unbraced([stream.take_argument()]) if stream.accept("_") else ()
    if digit.text == "1" and (event := _take_event(parser, lowered, digit)):
        return quantity(parser.condition(event))
    is_transposed |= _take_transpose(parser)
    sizes = split(lowered, lambda token: token.text in (",", r"\cdot")) if lowered else []
    if len(sizes) > 2 or not all(_is_length(parser, size) for size in sizes):
        raise parser.error(_SIZE_OR_EVENT, digit)
    lengths = tuple(map(parser.formula, sizes))
    if digit.text == "0" and len(lengths) < 2:
        return whole(0)  # which fits any matrix
    node: Node = Call("zeros" if digit.text == "0" else "ones", lengths)
    if digit.text == "1" and len(lengths) == 2:
        node = Product((Call("ones", lengths[:1]), Call("transpose", (Call("ones", lengths[1:]),))))
    return Call("transpose", (node,)) if is_transposed else node


_SIZE_OR_EVENT = r"a bold 1 takes its length, as in \mathbf{1}_n, or a condition, as in \mathbf{1}_{\{t > 0\}}"


def bold_constant(parser: Parser) -> Node | None:
    r"""Read an undeclared `\mathbf{e}` as the ones, as Neuts writes them, and refuse `\boldsymbol{\pi}`.

    Return None for any other `e` or `pi`, which is the constant.
    """
    letter, caret, script = map(parser.stream.peek, range(3))
    fonts = _BOLD_FONT.finditer(parser.text, max(0, letter.start - 20), letter.start + 20)
    if not any(font.start() - (letter.kind is Kind.FONT) <= letter.start <= font.end() for font in fonts):
        return None
    if letter.text == "pi":
        raise parser.error('a bold pi is a vector; define it under [notation], such as pi = "steady_vector"', letter)
    if caret.text == "^" and spelling([script]).strip() not in ("T", r"\top"):
        return None
    parser.assumptions.append("a bold e is read as the column of ones")
    parser.stream.push(parser.stream.take()._replace(kind=Kind.NUMBER, text="1", bold=True))
    return bold_digit(parser)


def _is_length(parser: Parser, tokens: Tokens) -> bool:
    """Tell the length under a bold 1 from the set of an indicator, and from the position of a unit vector."""
    is_position = spelling(tokens) == "1" or variable_name(tokens) in parser.lexicon.running
    is_set = len(tokens) == 1 and tokens[0].kind is Kind.GROUP
    return only_counts(parser.lexicon, tokens) and not (is_position or is_set)


def _take_transpose(parser: Parser) -> bool:
    stream = parser.stream
    if stream.peek().text == "^" and spelling([stream.peek(1)]).strip() in _TRANSPOSE_MARKS:
        return bool(stream.take_many(2))
    return stream.accept("'")


def _take_event(parser: Parser, lowered: Tokens, digit: Token) -> Tokens:
    """Return the condition of an indicator, from its subscript or from the bracket after it, if there is one."""
    bracket = parser.stream.peek()
    if lowered:
        inside = lowered[0].inner if len(lowered) == 1 and lowered[0].text in BRACKETS else lowered
        if _has_comparison(inside):
            return inside
        if bracket.text == "(" and len(bracket.inner) == 1:  # the indicator of a set, taken at a point
            raise parser.error(_SIZE_OR_EVENT, digit)
    elif bracket.text in BRACKETS and _has_comparison(bracket.inner):
        return parser.stream.take().inner
    elif bracket.text == r"\{" or (bracket.text in BRACKETS and not _is_a_sum_or_list(bracket.inner)):
        raise parser.two_readings("an indicator (write its condition)", r"the ones times a row (write \cdot)", digit)
    return ()


def _has_comparison(tokens: Tokens) -> bool:
    return any(token.text in COMPARISONS for token in tokens)


def _is_a_sum_or_list(tokens: Tokens) -> bool:
    return any(token.text in (",", r"\matrix", r"\pmatrix") for token in tokens) or len(split(tokens, "+")) > 1


def column_or_binomial(parser: Parser, matrix: Matrix) -> Node:
    """Take a column of two counts in round brackets for a binomial coefficient, as OCR sets one."""
    halves = [entry for row in matrix.rows for entry in row]
    if not len(halves) == len(matrix.rows) == 2 or halves[0] in (whole(0), whole(1)):
        return matrix
    names = [part.stem.letters for part in matrix.walk() if isinstance(part, Symbol)]
    are_counts = all(_is_count(half) and not isinstance(half, Negative) for half in halves)
    if not (are_counts and all(map(parser.lexicon.counts, names)) and any(map(parser.lexicon.is_whole, names))):
        return matrix
    binomial = Call("binomial", tuple(halves))
    parser.assumptions.append(f"a column of two counts is read as {plain_text(binomial)}, not as a vector")
    return binomial


def stacked(top: Node, bottom: Node) -> Node:
    r"""Read `(n \atop k)`, which is a binomial coefficient unless its lower half cannot be a count."""
    return Call("binomial", (top, bottom)) if _is_count(bottom) else Matrix(((top,), (bottom,)))


def _is_count(node: Node) -> bool:
    """Say whether a formula is whole wherever its names are."""
    match node:
        case Number(value, last_digit):
            return value.denominator == 1 and last_digit is None
        case Power(_, Negative()):
            return False
        case Call("min" | "max" | "floor" | "ceil" as function):
            return function in ("floor", "ceil") or all(map(_is_count, node.children()))
    return isinstance(node, Symbol | Sum | Product | Negative | Power) and all(map(_is_count, node.children()))


def mind_spaced_entries(parser: Parser, inner: Tokens, is_square: bool = False) -> None:
    r"""Deal with `[p \quad 1 - p]`, where only space parts the entries of a row: it must not pass for a product.

    No row can stand in a model or a condition, and typed spaces make one only in square brackets.
    """
    if parser.conditions_allowed:
        return
    if any(token.text in _WITH_SPACES or token.gap is Gap.LINE for token in inner[1:]) or inner[0].text in _WITH_SPACES:
        return
    for position, (before, token) in enumerate(pairwise(inner), 2):
        is_negative = token.text == "-" and position < len(inner) and inner[position].width < token.width
        if (
            token.width < _THICK_SPACE
            or before.kind is Kind.SIGN
            or (token.text in AFTER_AN_OPERAND and not is_negative)
        ):
            continue
        if token.gap >= Gap.WIDE and (parser.is_latex or is_square):
            raise parser.two_readings("a row (put commas between its entries)", "one value (close the gap)", token)
        parser.assumptions.append("what only spaces part inside a bracket is read as one value, not as a row")


def is_row(inner: Tokens) -> bool:
    """Tell `(1, 0)`, `(1,0,0)` and `(0,1/5,4/5)` from `(0,5)` and `(1,250,000)`, whose commas may be in a number."""
    parts = split(inner[1:] if inner[0].text == "-" else inner)
    if len(parts) < 2 or not all(parts):
        return len(parts) > 1
    if not all(left[-1].kind is right[0].kind is Kind.NUMBER and not right[0].gap for left, right in pairwise(parts)):
        return True
    # A number has at most one separator of decimals, and a fraction's denominator is no decimal.
    if all(len(part) == 1 for part in parts):
        is_list = len(parts) > 2 or any("." in part[0].text for part in parts)
        return is_list and not _IN_THOUSANDS.match(spelling(inner))
    are_fractions = [len(part) == 3 and part[1].text == "/" and part[2].text != "0" for part in parts]
    are_plain = all(len(part) == 1 or is_fraction for part, is_fraction in zip(parts, are_fractions, strict=True))
    return are_plain and (sum(are_fractions) > 1 or (len(parts) > 2 and not _is_quotient_of_decimals(parts)))


def _is_quotient_of_decimals(parts: list[list[Token]]) -> bool:
    """Say whether a list could be one decimal over another, as `1,5/2,5` could."""
    return [len(part) for part in parts] == [1, 3, 1] and "0" not in (
        parts[1][0].text,
        parts[2][0].text,
        parts[0][0].text,
    )
