"""The constructs that bind a variable, as calls; and limits in LaTeX."""

from symrel.errors import InputError, LimitError
from symrel.formula.tree import (
    Derivative,
    Integral,
    Limit,
    Node,
    Number,
    Root,
    RootSum,
    Symbol,
    symbol_for,
)
from symrel.limits import enforce
from symrel.reader.constructs.repeated import take_limits
from symrel.reader.constructs.sides import SIDES, point_and_side
from symrel.reader.names.heads import variable_name
from symrel.reader.names.lexicon import Lexicon, literal
from symrel.reader.parser import Parser
from symrel.reader.scanning.tokens import Kind, Token, Tokens, spelling, split

_COUNTS = {"diff": (2, 3), "integral": (4, 4), "limit": (3, 4), "rootsum": (3, 3), "realroot": (3, 3)}
_ARROWS = {r"\to": 0, r"\downarrow": 1, r"\uparrow": -1}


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
    return symbol_for(name), parser.lexicon.binding([name], real=True)


def order_of(parser: Parser, tokens: Tokens, near: Token) -> int:
    """Read the order of a derivative."""
    order = literal(parser.formula(tokens))
    if not isinstance(order, int):
        raise parser.error("the order of a derivative must be a whole number, written out", near)
    enforce("exponent", order, "the order of a derivative is too high")
    return order


def written_out(parser: Parser, name: str, arguments: list[list[Token]], token: Token) -> Node:
    """Read `diff`, `integral`, `limit`, `rootsum` or `realroot` in plain text."""
    parser.check_count(name, arguments, _COUNTS[name], token)
    if name in ("rootsum", "realroot"):
        return _roots(parser, name, arguments, token)
    symbol, lexicon = variable(parser, arguments[1], token)
    with parser.knowing(lexicon):
        body = parser.formula(arguments[0])
    if name == "diff":
        return Derivative(body, symbol, order_of(parser, arguments[2], token) if arguments[2:] else 1)
    if name == "integral":
        return Integral(body, symbol, parser.formula(arguments[2]), parser.formula(arguments[3]))
    if arguments[3:] and spelling(arguments[3]) not in SIDES:
        raise parser.error("the side of a limit is + or -", token)
    side = SIDES[spelling(arguments[3])] if arguments[3:] else 0
    return Limit(body, symbol, *_target(parser, arguments[2], side, token))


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
    target, side = _target(parser, approached, _ARROWS[arrows[0]], operator)
    with parser.knowing(lexicon):
        first = parser.stream.peek()
        body = parser.signed(type(parser).term)
    if (
        first.kind is Kind.NUMBER and isinstance(body, Number) and parser.stream.peek().text in ("+", "-")
    ):  # as in lim 1 - R(t)
        raise parser.two_readings("the limit of a number", "the limit of the whole sum (use brackets)", operator)
    if name := variable_name(named):
        parser.open_ended[name] = "limit"
    return Limit(body, symbol, target, side)


def _target(parser: Parser, tokens: Tokens, side: int, near: Token) -> tuple[Node, int]:
    """Read the point of a limit and its side, which an arrow or an argument may have given already."""
    point, written = point_and_side(tokens)
    if written * side < 0:
        raise parser.error("the limit is said to be both from above and from below", near)
    return parser.formula(point), written or side
