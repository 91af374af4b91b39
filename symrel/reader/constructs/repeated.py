"""Sums, products and vectors over an index."""

from dataclasses import replace
from typing import Literal

from symrel.formula.free_names import mentions
from symrel.formula.names import Name
from symrel.formula.tree import (
    Constant,
    Logic,
    Node,
    Product,
    Quotient,
    Range,
    Relation,
    Repeated,
    Sum,
    whole,
)
from symrel.reader.names.heads import variable_name
from symrel.reader.names.lexicon import literal
from symrel.reader.parser import Parser
from symrel.reader.remarks import assumptions
from symrel.reader.scanning.tokens import Kind, Token, Tokens, split, unbraced

_OPERATIONS: dict[str, Literal["sum", "product", "vector"]] = {
    "sum": "sum",
    r"\sum": "sum",
    "product": "product",
    r"\prod": "product",
    "vector": "vector",
}


def index_range(parser: Parser, tokens: Tokens) -> Range:
    """Read `i in a..b`, or `i in a..` with no end."""
    at = next((k for k, token in enumerate(tokens) if k and (token.is_keyword("in") or token.text in (r"\in", "="))), 0)
    index, rest = variable_name(tokens[:at]), tokens[at + 1 :]
    if len(rest) == 1 and rest[0].text in ("{", r"\{"):
        rest = rest[0].inner
    ends = split(rest, "..")
    if index is None or len(ends) != 2 or not ends[0]:
        raise parser.error("a range is written `i in 1..n`", *tokens[:1])
    return Range(index, _end(parser, ends[0]), _end(parser, ends[1]) if ends[1] else None)


def _end(parser: Parser, tokens: Tokens) -> Node:
    """Read an end of a range, where a letter that is not declared should become a size."""
    letter = tokens[0]
    is_alone = letter.lettered and len(letter.text) == 1 and (len(tokens) == 1 or tokens[1].text in ("+", "-"))
    if is_alone and letter.text != "e" and not parser.lexicon.shapes(letter.text):
        raise parser.error(f"{letter.text} is not declared (add {letter.text} = 3 under [sizes])", letter)
    return parser.formula(tokens)


def written_out(parser: Parser, name: str, arguments: list[list[Token]], token: Token) -> Node:
    """Read `sum(f, i in a..b)`, which may go on with more ranges, each with a condition after it."""
    if len(arguments) < 2:
        raise parser.error(f"{name} is written {name}(f, i in a..b)", token)
    span = index_range(parser, arguments[1])
    if span.high is None:
        raise parser.error("the range needs an end; write inf if it has none", token)
    rest = arguments[2:]
    with parser.knowing(parser.lexicon.binding([span.index], running=True)):
        condition = parser.condition(rest.pop(0)) if rest and len(split(rest[0], "..")) == 1 else None
        if rest:
            body = parser.nested(lambda parser: written_out(parser, name, [arguments[0], *rest], token))
        else:
            body = parser.reward(arguments[0]) if parser.conditions_allowed else parser.formula(arguments[0])
    return Repeated(_OPERATIONS[name], body, span.index, span.low, span.high, condition)


def take_limits(parser: Parser) -> tuple[Tokens, Tokens]:
    """Take the lower and the upper limit of an operator, in either order. One that is missing is empty."""
    stream = parser.stream
    limits: dict[str, Tokens] = {}
    while (sign := stream.peek().text) in ("_", "^") and sign not in limits:
        stream.take()
        token = stream.peek()
        is_whole = (
            token.kind is Kind.NUMBER or (token.lettered and parser.lexicon.shapes(token.text)) or token.text == "inf"
        )
        limits[sign] = unbraced([stream.take() if is_whole else stream.take_argument()])
    return limits.get("_", ()), limits.get("^", ())


def big_operator(parser: Parser) -> Node:
    r"""Read `\sum` or `\prod` with its limits, and a body that ends at the next outer plus or minus."""
    operator = parser.stream.take()
    lower, upper = take_limits(parser)
    if len(lower) == 2 and lower[0].text == r"\substack":
        lower = lower[1].inner
    if len(lower) == 1 and lower[0].text == "(":
        lower = lower[0].inner
    lower = _first_of_two_indices(parser, operator, lower, upper)
    first, *conditions = split(lower, lambda token: token.text in (",", ";", r"\\", r"\atop"))
    index, low, high = _span(parser, first, upper, operator)
    with parser.knowing(parser.lexicon.binding([index], running=True)):
        tests = tuple(parser.condition(part) for part in conditions if part)
        if not all(isinstance(test, Relation | Logic) for test in tests):
            raise parser.error("after the range of an index, only conditions may follow", operator)
        waiting = len(parser.stream)
        body = parser.signed(type(parser).term)
    is_bracketed = waiting - len(parser.stream) == 1
    condition = Logic("and", tests) if len(tests) > 1 else tests[0] if tests else None
    node = Repeated(_OPERATIONS[operator.text], body, index, low, high, condition)
    parser.open_ended[index] = node.operation
    if node.operation == "sum":
        return node
    if (ended := _ended_at_next_operator(parser, node, operator)) is node and not is_bracketed:
        assumptions.note_factor_in_product(parser, node)
    return ended


def _first_of_two_indices(parser: Parser, operator: Token, lower: Tokens, upper: Tokens) -> Tokens:
    r"""Return the range of i in `i, j = 1` or `1 \le i < j \le n`, and leave that of j as a second operator."""
    signs = [position for position, token in enumerate(lower) if token.text in ("<", "<=")]
    if upper and [token.text for token in lower[1:4:2]] == [",", "="] and len(split(lower)) == 2:
        outer, inner = [lower[0], *lower[3:]], lower[2:]
    elif len(signs) == 3 and not upper and signs[2] - signs[0] == 4 and len(split(lower)) == 1:
        outer, inner = [*lower[: signs[1]], *lower[signs[2] :]], lower[signs[0] + 1 :]
    else:
        return lower
    for sign, limit in (("^", upper), ("_", inner)):
        if limit:
            parser.stream.push(operator._replace(text=sign), Token(Kind.GROUP, "{", operator.start, inner=tuple(limit)))
    parser.stream.push(operator)
    return outer


def _span(parser: Parser, lower: Tokens, upper: Tokens, operator: Token) -> tuple[Name, Node, Node]:
    """Read `i = a` below and `b` above, or `a <= i <= b`, or `i >= a`."""
    signs = [token.text for token in lower if token.text in ("=", "<", "<=", ">", ">=")]
    parts = split(lower, lambda token: token.text in signs)
    if len(signs) == 2 and set(signs) <= {"<", "<="} and not upper and (index := variable_name(parts[1])):
        low, high = parser.formula(parts[0]), parser.formula(parts[2])
        return index, _shifted(low, 1) if signs[0] == "<" else low, _shifted(high, -1) if signs[1] == "<" else high
    index = variable_name(parts[0])
    if index and (signs in ([">="], [">"]) or (signs == ["="] and upper)):
        low = parser.formula(parts[1])
        if len(named := split(upper, "=")) == 2 and variable_name(named[0]) == index:
            upper = named[1]
        return index, _shifted(low, 1) if signs == [">"] else low, _end(parser, upper) if upper else Constant("inf")
    if not upper and len(split(lower, "..")) == 2 and (span := index_range(parser, lower)).high:
        return span.index, span.low, span.high
    raise parser.error(
        rf"{operator.text} needs an index and both its ends, as in {operator.text}_{{i=1}}^{{n}}", operator
    )


def _shifted(end: Node, step: int) -> Node:
    value = literal(end)
    return whole(value + step) if isinstance(value, int) else Sum((end, whole(step)))


def _ended_at_next_operator(parser: Parser, product: Repeated, operator: Token) -> Node:
    r"""Keep a second `\prod` or `\sum` that does not use the index out of the body of the first."""
    body = product.body
    if isinstance(body, Quotient):
        inside, after = body.numerator, body.denominator
    elif isinstance(body, Product):
        *factors, after = body.factors
        inside = factors[0] if len(factors) == 1 else Product(tuple(factors))
    else:
        return product
    nested = after.factors[0] if isinstance(after, Product) else after
    if not isinstance(nested, Repeated) or mentions(after, product.index):
        return product
    first = replace(product, body=inside)
    apart = Quotient(first, after) if isinstance(body, Quotient) else Product((first, after))
    if nested.index == product.index:
        return apart
    raise parser.two_readings(product, apart, operator)
