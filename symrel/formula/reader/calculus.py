"""Derivatives, integrals, limits and named roots: the constructs that bind a variable."""

from __future__ import annotations

from typing import TYPE_CHECKING

from symrel.errors import InputError, LimitError
from symrel.formula.reader import calls
from symrel.formula.reader.heads import variable_name
from symrel.formula.reader.lexicon import Lexicon, literal
from symrel.formula.reader.repeated import take_limits
from symrel.formula.reader.spellings import GREEK
from symrel.formula.reader.tokens import Gap, Kind, Stream, Token, Tokens, spelling, split, unbraced
from symrel.formula.tree import (
    Derivative,
    Integral,
    Limit,
    Node,
    Quotient,
    Root,
    RootSum,
    Symbol,
    Transform,
    symbol_for,
)
from symrel.limits import enforce

if TYPE_CHECKING:
    from symrel.formula.reader.grammar import Parser

_COUNTS = {"diff": (2, 3), "integral": (4, 4), "limit": (3, 4), "rootsum": (3, 3), "realroot": (3, 3)}
_ARROWS = {r"\to": 0, r"\downarrow": 1, r"\uparrow": -1}
_SIDES = {"+": 1, "-": -1}
_RELATIONS = ("=", "<", ">", "<=", ">=", "!=", r"\approx", ",")


def variable(parser: Parser, tokens: Tokens, near: Token) -> tuple[Symbol, Lexicon]:
    """Read the variable of a derivative, integral or limit; return it, and the names in scope under it."""
    try:
        declared = parser.formula(tokens)
    except LimitError:
        raise
    except InputError:
        declared = None
    if isinstance(declared, Symbol) and not declared.arguments:
        return declared, parser.lexicon
    name = variable_name(tokens)
    if name is None:
        raise parser.error("the name of a variable is expected", tokens[0] if tokens else near)
    return symbol_for(name), parser.lexicon.binding([name])


def order_of(parser: Parser, tokens: Tokens, near: Token) -> int:
    """Read the order of a derivative."""
    order = literal(parser.formula(tokens))
    if not isinstance(order, int):
        raise parser.error("the order of a derivative must be a whole number, written out", near)
    enforce("exponent", order, "the order of a derivative is too high")
    return order


def written_out(parser: Parser, name: str, arguments: list[list[Token]], token: Token) -> Node:
    """Read `diff`, `integral`, `limit`, `rootsum` or `realroot` in plain text."""
    calls.check_count(parser, name, arguments, _COUNTS[name], token)
    if name in ("rootsum", "realroot"):
        return _roots(parser, name, arguments, token)
    symbol, lexicon = variable(parser, arguments[1], token)
    with parser.knowing(lexicon):
        body = parser.formula(arguments[0])
    if name == "diff":
        return Derivative(body, symbol, order_of(parser, arguments[2], token) if arguments[2:] else 1)
    if name == "integral":
        return Integral(body, symbol, parser.formula(arguments[2]), parser.formula(arguments[3]))
    if arguments[3:] and spelling(arguments[3]) not in _SIDES:
        raise parser.error("the side of a limit is + or -", token)
    target, side = _target(parser, arguments[2])
    return Limit(body, symbol, target, _SIDES[spelling(arguments[3])] if arguments[3:] else side)


def _roots(parser: Parser, name: str, arguments: list[list[Token]], token: Token) -> Node:
    root = variable_name(arguments[1])
    if root is None:
        raise parser.error(f"the second argument of {name} must be a name", token)
    with parser.knowing(parser.lexicon.binding([root])):
        first = parser.formula(arguments[0])
        if name == "rootsum":
            return RootSum(first, root, parser.formula(arguments[2]))
    return Root(first, root, parser.formula(arguments[2]))


def limit(parser: Parser) -> Node:
    r"""Read `\lim_{x \to a}` and the term after it."""
    operator = parser.stream.take()
    lower, upper = take_limits(parser)
    if len(lower) == 1 and lower[0].text == "(":
        lower = lower[0].inner
    arrows = [token.text for token in lower if token.text in _ARROWS]
    if len(arrows) != 1 or upper:
        raise parser.error(r"a limit is written \lim_{x \to a}", operator)
    named, approached = split(lower, arrows[0])
    symbol, lexicon = variable(parser, named, operator)
    target, side = _target(parser, approached)
    with parser.knowing(lexicon):
        return Limit(parser.signed(type(parser).term), symbol, target, side or _ARROWS[arrows[0]])


def _target(parser: Parser, tokens: Tokens) -> tuple[Node, int]:
    """Read `0`, `0+` or `0^{+}`."""
    side = _SIDES.get(spelling(tokens[-1:]), 0) if len(tokens) > 1 else 0
    if side:
        tokens = tokens[:-2] if tokens[-2].text == "^" else tokens[:-1]
    return parser.formula(tokens), side


def at_evaluation_bar(stream: Stream) -> bool:
    """Say whether `|_{s = 0}` comes next."""
    return stream.peek().text == "|" and stream.peek(1).text == "_"


def _evaluation_point(parser: Parser) -> tuple[Symbol, Lexicon, Node]:
    near = parser.stream.peek()
    lower, upper = take_limits(parser)
    parts = split(lower, "=")
    if len(parts) != 2 or upper:
        raise parser.error("a value is put in with |_{x = a}", near)
    return *variable(parser, parts[0], near), parser.formula(parts[1])


def evaluated(parser: Parser, body: Node) -> Node:
    """Read the point after the bar of `f|_{s = 0}`; the value there is taken as a limit."""
    symbol, _, point = _evaluation_point(parser)
    return Limit(body, symbol, point)


def evaluated_group(parser: Parser, group: Token) -> Node:
    r"""Read `\left. f \right|_{s = 0}`."""
    symbol, lexicon, point = _evaluation_point(parser)
    with parser.knowing(lexicon):
        return Limit(parser.formula(group.inner), symbol, point)


def _after_d(parser: Parser, tokens: Tokens) -> tuple[Token, list[Token]] | None:
    """Split off a leading `d` or partial sign."""
    if not tokens:
        return None
    first, *rest = tokens
    if first.text == "{" and spelling(first.inner) in ("d", "\\partial "):
        first = first.inner[0]
    if first.text in ("d", r"\partial"):
        return first, rest
    if first.kind in (Kind.WORD, Kind.FONT) and first.text[0] == "d" and not _is_a_name(parser, first.text):
        d, remainder = first.cut(1)
        return d._replace(kind=first.kind), [remainder, *rest]
    return None


def _is_a_name(parser: Parser, text: str) -> bool:
    return bool(parser.lexicon.shapes(text)) or text in calls.NAMES or text in GREEK


def derivative(parser: Parser, top: Tokens, bottom: Tokens) -> Node | None:
    r"""Read the two halves of `\frac{d}{dt}` or `\frac{d^2 f}{dx^2}`, or return None if it is a plain fraction."""
    above, below = _after_d(parser, top), _after_d(parser, bottom)
    if above is None or below is None:
        return None
    (d, body), (_, named) = above, below
    order_above: Tokens = ()
    if len(body) > 1 and body[0].text == "^":
        order_above, body = body[1:2], body[2:]
    order_below, named = (named[-1:], named[:-2]) if len(named) > 2 and named[-2].text == "^" else ([], named)
    d_is_declared = d.kind is Kind.WORD and parser.lexicon.shapes("d") is not None
    if spelling(order_above) != spelling(order_below) or not variable_name(named):
        return None
    order = order_of(parser, order_above, d) if order_above else 1
    if d_is_declared and body:
        return _unless_a_derivative(parser, top, bottom, named, d)
    symbol, lexicon = variable(parser, named, d)
    with parser.knowing(lexicon):
        return Derivative(
            parser.formula(body) if body else _operand_of_derivative(parser, symbol, order), symbol, order
        )


def _unless_a_derivative(parser: Parser, top: Tokens, bottom: Tokens, named: Tokens, d: Token) -> Node:
    r"""Read `\frac{d a}{d b}`, with d declared, as a fraction, unless the top is plainly a function."""
    numerator, below = parser.formula(top), parser.formula(named)
    for node in numerator.walk():
        if node == below or isinstance(node, Transform) or (isinstance(node, Symbol) and node.arguments):
            raise parser.two_readings(
                r"a derivative (write \mathrm{d})", r"a fraction with the factor d (write d \cdot)", d
            )
    return Quotient(numerator, parser.formula(bottom))


def _operand_of_derivative(parser: Parser, symbol: Symbol, order: int) -> Node:
    """Read the term after `d/dt`. If its first factor is a bracket or a function, the operator may end there."""
    first = parser.stream.peek()
    body = parser.signed(type(parser).power)
    if not (parser.at_factor() or parser.stream.peek().text in ("*", r"\cdot", "/")):
        return body
    whole_term = parser.term(body)
    closed = first.kind is Kind.GROUP or (isinstance(body, Symbol) and bool(body.arguments))
    if (
        closed
        and symbol in body.walk()
        and sum(node == symbol for node in whole_term.walk()) > sum(node == symbol for node in body.walk())
    ):
        raise parser.two_readings(
            Derivative(whole_term, symbol, order), "the derivative of the first factor alone", first
        )
    return whole_term


def integral(parser: Parser) -> Node:
    r"""Read `\int_a^b f \, dx`."""
    operator = parser.stream.take()
    lower, upper = take_limits(parser)
    if not lower or not upper:
        raise parser.error(r"an integral needs both its limits, as in \int_0^t", operator)
    body, named = _take_integrand(parser, operator)
    symbol, lexicon = variable(parser, named, operator)
    if len(parts := split(lower, "=")) == 2 and spelling(parts[0]) == spelling(named):
        lower = parts[1]
    with parser.knowing(lexicon):
        integrand = parser.formula(body or [Token(Kind.NUMBER, "1", operator.start)])
    if not body and parser.at_factor():
        raise parser.error("write the integrand before its differential", operator)
    return Integral(integrand, symbol, parser.formula(lower), parser.formula(upper))


def _take_integrand(parser: Parser, operator: Token) -> tuple[list[Token], list[Token]]:
    """Take the tokens up to the differential, and those of its variable."""
    stream, inner_integrals = parser.stream, 0
    body: list[Token] = []
    while stream and stream.peek().text not in _RELATIONS:
        in_script = bool(body) and body[-1].text in ("_", "^")
        if in_script or not _bring_differential_forward(parser):
            body.append(stream.take_argument() if in_script and _ends_in_differential(parser) else stream.take())
            inner_integrals += body[-1].text == r"\int"
        elif stream.peek().text != "d":
            body.append(stream.take())
        elif inner_integrals:
            inner_integrals -= 1
            body += stream.take_many(2)
        else:
            stream.take()
            named = [stream.take()]
            if stream.peek().text == "_":
                named += [stream.take(), stream.take_argument()]
            return body, named
    return _differential_in_numerator(parser, body, operator)


def _ends_in_differential(parser: Parser) -> bool:
    token = parser.stream.peek()
    return token.kind is Kind.WORD and "d" in token.text[1:][-2:] and not _is_a_name(parser, token.text)


def _bring_differential_forward(parser: Parser) -> bool:
    """If the next token holds the d of a differential, cut it so that the d stands alone, and say so."""
    stream, token = parser.stream, parser.stream.peek()
    text = spelling(token.inner) if token.text == "{" and len(token.inner) == 1 else token.text
    if not (token.lettered or token.text == "{") or (text != "d" and _is_a_name(parser, text)):
        return False
    if text.endswith("d") and stream.peek(1).lettered:
        before, named, after = text[:-1], "", stream.peek(2)
    elif len(text) > 1 and (text[-2] == "d" or (text[0] == "d" and _is_a_name(parser, text[1:]))):
        cut = 0 if text[0] == "d" and _is_a_name(parser, text[1:]) else len(text) - 2
        before, named, after = text[:cut], text[cut + 1 :], stream.peek(1)
    else:
        return False
    # Where d is also a parameter, an italic d is a differential only at the end of its term.
    ends_term = (
        after.kind is Kind.END
        or after.text in (*_RELATIONS, "+", "-", "_", r"\int", r"\cdot", "/")
        or after.text[0] == "d"
    )
    if token.kind is Kind.WORD and parser.lexicon.shapes("d") and not ends_term:
        return False
    stream.take()
    pieces = [(Kind.WORD, before), (Kind.FONT, "d"), (Kind.WORD, named)]
    stream.push(*(Token(kind, piece, token.start, Gap.SPACE) for kind, piece in pieces if piece))
    return True


def _differential_in_numerator(parser: Parser, tokens: list[Token], operator: Token) -> tuple[list[Token], list[Token]]:
    r"""Read `\frac{f \, dx}{g}`, and put back what follows it."""
    if len(tokens) > 2 and tokens[0].text == r"\frac" and tokens[1].text == "{":
        outer, parser.stream = parser.stream, Stream(unbraced(tokens[1].inner))
        try:
            top, named = parser.nested(lambda parser: _take_integrand(parser, operator))
            is_last = not parser.stream
        finally:
            parser.stream = outer
        if is_last:
            outer.push(*tokens[3:])
            top = top or [Token(Kind.NUMBER, "1", operator.start)]
            return [tokens[0], tokens[1]._replace(inner=tuple(top)), tokens[2]], named
    raise parser.error("the integral has no differential, such as dt", operator)
