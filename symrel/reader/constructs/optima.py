r"""Optima, `solve` and `at`: as calls, and as `\min_{T > 0} f` or `\arg\min_T f`.

Each is known by its whole form, so that `at(1 - p)` stays a product and a declared name keeps its meaning.
"""

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple, cast, get_args

from symrel.formula.printers.plain import plain_text
from symrel.formula.tree import At, Constant, Node, Optimum, Relation, Sought, Symbol, symbol_for, whole
from symrel.reader.constructs import calculus, laws
from symrel.reader.constructs.repeated import take_limits
from symrel.reader.names.heads import form_of, variable_name
from symrel.reader.names.lexicon import Lexicon
from symrel.reader.parser import Parser
from symrel.reader.scanning.tokens import Kind, Token, Tokens, spelling, split, unbraced, walk

_OPERATORS: dict[str, Sought] = {"min": "minimum", "max": "maximum", "argmin": "argmin", "argmax": "argmax"}
_ORDERS = ("<", "<=", ">", ">=")
_COUNTERS = frozenset("ijklmn")
_INTERVALS = {"[": (False, False), "(": (True, True), "[)": (False, True), "(]": (True, False)}
_AFTER_A_SIDE = (*_ORDERS, "=", "!=", r"\approx", ",")


class _Range(NamedTuple):
    variable: Tokens
    low: Node | None = None
    high: Node | None = None
    strict: tuple[bool, bool] = (False, False)
    is_listed: bool = False


def optimum(parser: Parser) -> Node | None:
    """Read one of these forms, if it comes next."""
    token, after = parser.stream.peek(), parser.stream.peek(1)
    if token.lettered and parser.lexicon.shapes(token.text):
        return None
    if token.lettered and after.text == "(" and (token.text in get_args(Sought) or token.text == "at"):
        arguments = split(after.inner)
        if token.text != "at" or any(len(split(part, "=")) == 2 for part in arguments[1:]):
            parser.stream.take_many(2)
            return parser.nested(lambda parser: (_at if token.text == "at" else _call)(parser, arguments, token))
    return _operator(parser)


def _call(parser: Parser, arguments: list[list[Token]], token: Token) -> Node:
    kind = cast(Sought, token.text)
    if len(arguments) not in (2, 4):
        first = "a = b" if kind == "solve" else "f"
        advice = {"minimum": "; the least of some values is min(a, b)", "maximum": "; the greatest is max(a, b)"}
        raise parser.error(
            f"{kind} is written {kind}({first}, x) or {kind}({first}, x, a, b){advice.get(kind, '')}", token
        )
    ends = list(map(parser.formula, arguments[2:]))
    span = _Range(arguments[1], ends[0], ends[1]) if ends else _range(parser, arguments[1], token)
    symbol, lexicon = _variable(parser, span, token)
    with parser.knowing(lexicon):
        body = parser.condition(arguments[0]) if kind == "solve" else parser.formula(arguments[0])
    if kind == "solve" and not (isinstance(body, Relation) and body.operators == ("=",)):
        raise parser.error("solve needs one equation, as in solve(a = b, x)", token)
    return _joined(parser, kind, body, symbol, span)


def _variable(parser: Parser, span: _Range, near: Token) -> tuple[Symbol, Lexicon]:
    """Read the variable. One that is not declared is real, unless its range is a list."""
    symbol, lexicon = calculus.variable(parser, span.variable, near)
    name = variable_name(span.variable)
    if name in lexicon.vocabulary.distributions:
        raise parser.error(f"{name} is a distribution, which cannot be searched over", near)
    if name is None or lexicon is parser.lexicon:
        return symbol, lexicon
    if span.is_listed:
        return symbol, parser.lexicon.binding([name], running=True)
    if str(name) in _COUNTERS:
        raise parser.two_readings(f"whole values of {name} (write {name} in a..b)", "real ones (declare it)", near)
    return symbol, lexicon


def _joined(parser: Parser, kind: Sought, body: Node, symbol: Symbol, span: _Range) -> Node:
    ends = [end for end in (span.low, span.high) if end is not None]
    if len(ends) == 1 and isinstance(ends[0], Symbol) and ends[0] in body.walk() and symbol not in body.walk():
        parser.assumptions.append(f"{kind} is taken over {plain_text(symbol)}, the first name in its range")
    is_size = variable_name(span.variable) in parser.lexicon.vocabulary.sizes
    return Optimum(kind, body, symbol, span.low, span.high, span.strict, span.is_listed and not is_size)


def _range(parser: Parser, tokens: Tokens, near: Token) -> _Range:
    r"""Read `x`, `x > a`, `a <= x < b`, `x \in (a, b]`, `n in a..b` or `n = 1, \ldots, b`."""
    signs = [token.text for token in tokens if token.text in _ORDERS]
    parts = split(tokens, lambda token: token.text in _ORDERS)
    if len(signs) == 1:
        is_strict, is_above = len(signs[0]) == 1, signs[0][0] == ">"
        if parts[0] and parts[0][0].kind is Kind.NUMBER:  # as in 0 < x
            parts, is_above = parts[::-1], not is_above
        end = parser.formula(parts[1])
        return (
            _Range(parts[0], end, None, (is_strict, False))
            if is_above
            else _Range(parts[0], None, end, (False, is_strict))
        )
    if len(signs) == 2 and signs[0][0] == signs[1][0]:
        way = 1 if signs[0][0] == "<" else -1
        (low, name, high), (first, second) = parts[::way], signs[::way]
        return _Range(name, parser.formula(low), parser.formula(high), (len(first) == 1, len(second) == 1))
    parts = split(tokens, lambda token: token.text in (r"\in", "=") or token.is_keyword("in"))
    if not signs and len(parts) == 1:
        return _Range(tokens)
    if not signs and len(parts) == 2 and (found := _set(parser, parts[0], parts[1])):
        return found
    raise parser.error(
        r"a range is written x > a, a <= x < b, x \in [a, b] or n in a..b", tokens[0] if tokens else near
    )


def _set(parser: Parser, name: Tokens, tokens: Tokens) -> _Range | None:
    if len(tokens) == 1 and tokens[0].text in _INTERVALS and len(ends := split(tokens[0].inner)) == 2:
        return _Range(name, parser.formula(ends[0]), parser.formula(ends[1]), _INTERVALS[tokens[0].text])
    if len(tokens) == 1 and tokens[0].text in ("{", r"\{"):
        tokens = tokens[0].inner
    if len(ends := split(tokens, "..")) == 2:
        return _Range(
            name, parser.formula(ends[0]), parser.formula(ends[1]) if ends[1] else Constant("inf"), is_listed=True
        )
    listed = [spelling(part).strip() for part in split(tokens)]
    for dots in (1, 2, 3):
        first = int(listed[0]) if listed[0].isdecimal() and len(listed[0]) < 10 else None
        if first is not None and listed[: dots + 1] == [*map(str, range(first, first + dots)), r"\ldots"]:
            last = split(tokens)[dots + 1 :]
            if len(last) <= 1:
                return _Range(name, whole(first), parser.formula(last[0]) if last else Constant("inf"), is_listed=True)
    return None


def _is_range(tokens: Tokens, place: int) -> bool:
    r"""Say whether a token stands below `\min` or `\max`."""
    before = tokens[place - 1].text if place else ""
    operator = tokens[place + 1 : place + 2] if before == r"\underset" else tokens[max(place - 2, 0) : place - 1]
    if before not in ("_", r"\underset") or not operator or len(operator[0].inner) > 2:
        return False
    return "".join(each.text for each in walk(operator)).endswith(("min", "max"))


def outside_ranges(tokens: Tokens) -> Iterator[Token]:
    """Yield the tokens at any depth, but those of the range of an optimum, where an ellipsis is no guess."""
    for place, token in enumerate(tokens):
        if not _is_range(tokens, place):
            yield token
            yield from outside_ranges(token.inner)


def _operator_ahead(parser: Parser, start: int) -> tuple[Sought, int, Tokens | None] | None:
    r"""Return the operator at a place ahead, its length in tokens, and what `\underset` puts below it."""
    written, below, place = "", None, start
    while written in ("", "arg") and place < start + 4:
        token = parser.stream.peek(place)
        if token.text == r"\underset":
            below, place = unbraced([parser.stream.peek(place + 1)]), place + 2
            token = parser.stream.peek(place)
        words = [each for each in walk([token]) if each.text != "{"] if len(token.inner) < 3 else []
        if not words or any(each.inner or (each.lettered and parser.lexicon.shapes(each.text)) for each in words):
            return None
        written, place = written + "".join(each.text.lstrip("\\") for each in words), place + 1
    if written not in _OPERATORS or (below is None and parser.stream.peek(place).text != "_"):
        return None
    return _OPERATORS[written], place - start, below


def _operator(parser: Parser) -> Node | None:
    token = parser.stream.peek()
    if not token.text.lstrip("\\").startswith(("m", "arg", "underset", "{")) or not (
        found := _operator_ahead(parser, 0)
    ):
        return None
    kind, length, below = found
    parser.stream.take_many(length)
    below, above = take_limits(parser) if below is None else (below, ())
    if above:
        raise parser.error(r"the range goes below the operator, as in \min_{1 \le n \le 8}", token)
    span = _range(parser, below, token)
    symbol, lexicon = _variable(parser, span, token)
    with parser.knowing(lexicon):
        waiting, first = len(parser.stream), parser.stream.peek()
        body = parser.nested(lambda parser: parser.signed(type(parser).term))
    is_enclosed = first.kind is Kind.GROUP and waiting - len(parser.stream) == 1
    if parser.stream.peek().text in ("+", "-") and not is_enclosed and not _operator_ahead(parser, 1):
        if any(each.lettered and symbol.stem.letters in each.text for each in walk(list(_rest_of_side(parser)))):
            raise parser.two_readings(f"the {kind} of the first term", "that of the whole sum (use brackets)", token)
        parser.assumptions.append(f"the {kind} is read as that of the first term after it")
    return _joined(parser, kind, body, symbol, span)


def _rest_of_side(parser: Parser) -> Iterator[Token]:
    for token in map(parser.stream.peek, count()):
        if token.kind is Kind.END or token.text in _AFTER_A_SIDE:
            return
        yield token


def _at(parser: Parser, arguments: list[list[Token]], token: Token) -> Node:
    targets: list[Symbol] = []
    values: list[Node] = []
    lexicon = parser.lexicon
    for part in arguments[1:]:
        if len(sides := split(part, "=")) != 2 or not all(sides):
            raise parser.error("at is written at(f, x = 2, B = exponential(mu))", token)
        form = form_of(sides[0])
        if form is not None and lexicon.vocabulary.is_distribution(form.name()):
            target, value = symbol_for(form.name()), laws.law(parser, sides[1], token)
        else:
            value = parser.formula(sides[1])
            with parser.knowing(lexicon):
                target, lexicon = calculus.variable(parser, sides[0], token)
        if target in targets:
            raise parser.error("at gives one name two values", part[0])
        targets.append(target)
        values.append(value)
    with parser.knowing(lexicon):
        return At(parser.formula(arguments[0]), tuple(targets), tuple(values))
