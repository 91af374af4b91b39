"""What the grammar could read, but the author may have meant otherwise. Each function refuses one such thing."""

import re
from collections.abc import Sequence
from itertools import pairwise

from symrel.formula.printers.plain import plain_text
from symrel.formula.tree import (
    Constant,
    Logic,
    Measure,
    Negative,
    Node,
    Number,
    Power,
    Product,
    Quotient,
    Relation,
    Sum,
    Symbol,
)
from symrel.reader.names.arguments import bracket_of
from symrel.reader.parser import Parser
from symrel.reader.scanning.layout import QUAD
from symrel.reader.scanning.tokens import AFTER_AN_OPERAND, COMPARISONS, TIMES, Gap, Kind, Token, spelling, unbraced

_EQUATION_NUMBER = re.compile(r"(?:[A-Z]\.?)?[\d.]+(?:-\d+)?[a-z']?")
_X_FOR_TIMES = re.compile(r"[\d.]+\s*[xX]\s*10\s*\^")
_SPACED_EXPONENT = re.compile(r"\d\.\d+(?:\s|\\[,; ])+e[-+]\d")
_SET_APART = re.compile(r"(?:[\s~]|\\[ ,;:]){3}$")


def refuse_doubtful_neighbours(parser: Parser, left: Node, right: Node, token: Token) -> None:
    r"""Refuse `2 3` and `2\frac12`, where nothing stands between two factors."""
    is_number = (token.kind is Kind.NUMBER and not token.bold) or (token.text == "{" and isinstance(right, Number))
    if is_number and (isinstance(left, Number) or token.text[0] == "."):
        raise parser.error("two numbers stand side by side; join them, or put an operator between them", token)
    is_fraction = isinstance(right, Quotient) and _is_whole(right.numerator) and _is_whole(right.denominator)
    if token.text in (r"\frac", "{") and _is_whole(left) and is_fraction:
        raise parser.two_readings(Sum((left, right)), Product((left, right)), token)
    if right == Constant("inf") and bracket_of(token) and isinstance(left, Symbol | Measure) and not left.arguments:
        raise parser.error(f"{plain_text(left)} is not declared with an argument, nor as a label at infinity", token)
    is_last = is_number and isinstance(right, Number) and not parser.at_factor()
    if is_last and not parser.is_latex and isinstance(left, Sum) and not token.gap:
        raise parser.two_readings(Product((left, right)), Power(left, right), token)


def _is_whole(node: Node) -> bool:
    return isinstance(node, Number) and node.last_digit is None


def refuse_raised_point(parser: Parser, left: Node, token: Token) -> None:
    """Refuse `0·95` and `1·05`, as older journals print decimals."""
    is_raised = token.kind is Kind.NUMBER and re.search(r"\d·$", _before(parser, token))
    if is_raised and isinstance(left, Number) and (not left.value or re.match(r"0\d", token.text)):
        raise parser.two_readings(f"{plain_text(left)}.{token.text}", f"{plain_text(left)}*{token.text}", token)


def refuse_x_for_times(parser: Parser, number: Token) -> None:
    """Refuse `5x10^-3`, as a typewriter sets a power of ten."""
    if _X_FOR_TIMES.match(parser.text, number.start):
        raise parser.error("x may be a name or a times sign; write * or × for the sign, or *x* for the name", number)


def refuse_point_for_times(parser: Parser, number: Token) -> None:
    """Refuse `2.10^{-3}`, as French and older texts set a power of ten."""
    if not (re.fullmatch(r"\d+\.10", number.text) and parser.stream.peek().text == "^"):
        return
    if spelling(unbraced([parser.stream.peek(1)])).startswith("-"):
        raise parser.two_readings(f"{number.text[:-3]} times a power of ten", f"a power of {number.text[:-1]}", number)
    parser.assumptions.append(f"the point of {number.text} before an exponent is a decimal point")
    parser.doubts.excuse = f"{number.text} may be {number.text[:-3]} times a power of ten; write {number.text[:-1]}"


def refuse_spaced_exponent(parser: Parser, number: Token) -> None:
    """Refuse `1.2 e-3`, as tables print a power of ten."""
    if "." in number.text and _SPACED_EXPONENT.match(parser.text, number.start + number.text.index(".") - 1):
        raise parser.two_readings("a power of ten (leave out the space)", "a multiple of e (write *e)", number)


def refuse_short_exponent(parser: Parser, base: Node, script: Token) -> None:
    """Refuse `e^λt` outside LaTeX, whose writer may know nothing of TeX's rule that an exponent is one token."""
    after = parser.stream.peek()
    is_open = not parser.is_latex and script.kind is not Kind.GROUP and after.lettered and not after.gap
    if base == Constant("e") and is_open:
        raise parser.two_readings("e^(a*b)", "e^a*b", script)


def refuse_rest_of_number(parser: Parser, number: Token) -> None:
    """Refuse the `000` of `max(1,000, x)` and the `05` of `min(0,05, x)`, which are no items of a list."""
    if number.text[0] == "0" and number.text[1:2].isdecimal() and re.search(r"\d,$", _before(parser, number)):
        raise parser.error("a comma in a number may be a decimal comma or part thousands; write 1.5 or 1500", number)


def _before(parser: Parser, token: Token) -> str:
    return parser.text[max(0, token.start - 200) : token.start]


def refuse_equation_number(parser: Parser, bracket: Token, after_gap: Token) -> None:
    r"""Refuse `x \quad (7.1)` and `(7.1) \quad x`."""
    if bracket.text not in ("(", "[") or not after_gap.gap or after_gap.text in TIMES or len(bracket.inner) > 6:
        return
    is_apart = after_gap.gap >= Gap.WIDE or _SET_APART.search(_before(parser, after_gap))
    inside = spelling(bracket.inner)
    is_item = len(inside) == 1 and inside in "abcdei" and parser.is_latex and after_gap.width >= QUAD
    if is_item or (is_apart and _EQUATION_NUMBER.fullmatch(inside)):
        raise parser.error(r"this may be a factor or the equation's number; write \cdot or \tag", bracket)


def refuse_unseen_brackets(parser: Parser, token: Token, signed: bool = False) -> None:
    """Refuse `2{a + b}`: TeX prints no braces, so the page shows another formula than the source."""
    if token.text != "{" or not parser.is_latex:
        return
    texts = [each.text for each in unbraced(token.inner)]
    if r"\choose" in texts or not texts:
        return
    is_sum = any(text in ("+", "-") and before not in AFTER_AN_OPERAND for before, text in pairwise(texts))
    if is_sum or (signed and texts[0] in ("+", "-")):
        inside = spelling(token.inner)
        raise parser.two_readings(f"({inside})", f"{inside} with no brackets, as TeX prints it", token)


def refuse_unseen_base(parser: Parser, base: Node, token: Token) -> None:
    """Refuse `{a b}^2`, for the same reason."""
    is_compound = isinstance(base, Sum | Product | Negative) and len(unbraced(token.inner)) > 1
    if token.text == "{" and parser.is_latex and is_compound:
        raise parser.two_readings(f"a power of ({plain_text(base)})", "a power of its last part, as TeX prints it")


def refuse_ampersand(parser: Parser) -> None:
    """Refuse `x > 0 & y` in a condition, where to take `&` for layout would multiply."""
    for token in map(parser.stream.peek, range(1, len(parser.stream))):
        may_follow_one = token.gap >= Gap.COLUMN and token.text not in COMPARISONS
        if may_follow_one and _before(parser, token).rstrip().endswith("&"):
            raise parser.error("& is layout in a formula; join conditions with `and`", token)


def refuse_bar_for_or(parser: Parser, token: Token) -> None:
    """Refuse `x | y | z` in a condition, whose bars could enclose y."""
    if token.text == "|" and parser.conditions_allowed and not parser.is_latex:
        raise parser.error("| may join conditions or begin an absolute value; write `or`, or *abs(x)", token)


def refuse_number_as_condition(parser: Parser, condition: Logic) -> None:
    """Refuse `x = 1 or 2`, which would always hold."""
    for before, operand in pairwise(condition.operands):
        if isinstance(before, Relation) and isinstance(operand, Number):
            whole = plain_text(Relation((before.sides[0], operand), before.operators[:1]))
            raise parser.two_readings(f"`{condition.operator} {whole}`", f"the condition {plain_text(operand)}")


def refuse_shared_bounds(parser: Parser, conditions: Sequence[Node], token: Token) -> None:
    """Refuse `0 < p, q < 1`, which may put both names between the two ends."""
    for pair in pairwise(conditions):
        match pair:
            case Relation((Number() as low, Symbol() as x), (first,)), Relation((Symbol() as y, high), (second,)):
                if first[0] == second[0] and first[0] in "<>" and x != y:
                    both = tuple(Relation((low, name, high), (first, second)) for name in (x, y))
                    shared, apart = (f"`{plain_text(Logic('and', each))}`" for each in (both, pair))
                    raise parser.two_readings(shared, apart, token)
