"""Values put in with a bar or a bracket: `f|_{s = 0}` at a point, and `[F]_a^b` between two ends."""

from collections.abc import Iterator, Sequence

from symrel.formula.printers.plain import plain_text
from symrel.formula.tree import Call, Limit, Negative, Node, Sum, Symbol
from symrel.reader.constructs import calculus, derivatives, words
from symrel.reader.constructs.repeated import take_limits
from symrel.reader.constructs.sides import point_and_side
from symrel.reader.names.lexicon import Lexicon, literal
from symrel.reader.parser import Parser
from symrel.reader.scanning.tokens import COMPARISONS, Kind, Stream, Token, Tokens, spelling, split

PLAIN_BAR = "term|"  # the text of the token that holds the term before a bar
_END_OF_TERM = frozenset(["", "+", "-", r"\sum", r"\prod", r"\int", r"\lim", "lim", *COMPARISONS])
_USUAL_VARIABLES = ("t", "u", "x", "y", "s", "z", "tau")


def at_bar(stream: Stream) -> bool:
    """Say whether `|_{s = 0}` comes next."""
    return stream.peek().text == "|" and stream.peek(1).text == "_"


def has_two_ends(stream: Stream, ahead: int = 0) -> bool:
    """Say whether a subscript and a superscript come next, in either order."""
    return {stream.peek(ahead).text, stream.peek(ahead + 2).text} == {"_", "^"}


def enclose_term(stream: Stream) -> None:
    """If the coming term ends in `|_a^b`, make one token of it, since the bar binds a variable of what it follows."""
    length = 0
    while (token := stream.peek(length)).text != "|":
        if token.text in _END_OF_TERM and not (length and stream.peek(length - 1).text in ("^", "_")):
            return
        length += 1
    if length and has_two_ends(stream, length + 1):
        *body, bar = stream.take_many(length + 1)
        stream.push(Token(Kind.GROUP, PLAIN_BAR, bar.start, body[0].gap, tuple(body)))


def after_term(parser: Parser, body: Node) -> Node:
    """Read the point after the bar of `f|_{s = 0}`; the value there is taken as a limit."""
    near = parser.stream.peek()
    lower, upper = take_limits(parser)
    if upper:
        raise parser.error("put brackets around what is taken between two ends, as in [F]_a^b", near)
    symbol, _, point = _one_point(parser, lower, near)
    value = _at_point(parser, body, symbol, point)
    parser.after_bar = (symbol, False)
    return value


def after_group(parser: Parser, group: Token) -> Node:
    r"""Read `\left. f \right|_{s = 0}`, `[f]_{s = 0}` or `[F]_a^b`."""
    near = parser.stream.peek()
    lower, upper = take_limits(parser)
    if lower and upper:
        return _between_ends(parser, group, lower, upper)
    symbol, lexicon, point = _one_point(parser, lower, near)
    with parser.knowing(lexicon):
        body = parser.formula(group.inner)
    parser.evaluations.append(value := _at_point(parser, body, symbol, point))
    return value


def _one_point(parser: Parser, lower: Tokens, near: Token) -> tuple[Symbol, Lexicon, Tokens]:
    parts = split(lower, "=")
    if len(parts) != 2:
        raise parser.error("a value is put in with |_{x = a} or [...]_{x = a}", near)
    return *calculus.variable(parser, parts[0], near), parts[1]


def _at_point(parser: Parser, body: Node, symbol: Symbol, point: Tokens, side: int = 0) -> Limit:
    conditions = (node.arguments[0] for node in body.walk() if isinstance(node, Call) and node.function == "if")
    point, written_side = point_and_side(point)
    if not written_side and any(symbol in condition.walk() for condition in conditions):
        raise parser.error("the value of a formula in cases may differ from its limit; give the point in `at`")
    return Limit(body, symbol, parser.formula(point), written_side or side)


def _between_ends(parser: Parser, group: Token, lower: Tokens, upper: Tokens) -> Node:
    """Read `[F]_a^b` as F at b, less F at a."""
    (*below, low), (*above, high) = split(lower, "="), split(upper, "=")
    named = [*below, *above]
    if len(set(map(spelling, named))) > 1:
        raise parser.error("both ends must be values of one variable, as in [F]_{x = a}^{b}", group)
    symbol, lexicon = calculus.variable(parser, named[0] if named else _variable_of(parser, group, low + high), group)
    with parser.knowing(lexicon):
        body = parser.formula(group.inner)
    # An end that is a number is approached from inside the range, as the antiderivative may stop there.
    start, end = (parser.formula(point_and_side(each)[0]) for each in (low, high))
    first, last = literal(start), literal(end)
    is_rising = isinstance(first, int) and isinstance(last, int) and first < last
    is_from_zero = first == 0 and not isinstance(end, Negative)
    at_start = _at_point(parser, body, symbol, low, int(is_rising or is_from_zero))
    change = Sum((_at_point(parser, body, symbol, high, -int(is_rising)), Negative(at_start)))
    parser.after_bar = (symbol, True) if group.text == PLAIN_BAR else None
    return change


def _variable_of(parser: Parser, group: Token, ends: Tokens) -> Tokens:
    """Find the variable of `[F]_a^b`: the one name of F that is not declared, or else that can be meant."""
    names = dict.fromkeys(_names_in(parser, group.inner))
    undeclared = [name for name in names if not parser.lexicon.shapes(name)]
    free = [name for name in names if name not in set(_names_in(parser, ends))]
    integrated = [name for name in names if name in parser.integrated]
    usual = [name for name in free if name in _USUAL_VARIABLES]
    found = undeclared or integrated or usual or list(names)
    if len(found) != 1:
        raise parser.error("say which variable runs between the two ends, as in [F]_{x = a}^{b}", group)
    if not undeclared and len(names) > 1:
        parser.assumptions.append(f"the variable that runs between the two ends of a bar or bracket is {found[0]}")
    return [Token(Kind.NAME, found[0], group.start)]


def _names_in(parser: Parser, tokens: Tokens) -> Iterator[str]:
    """Yield the letters of each name that has no subscript and no argument. A run such as `st` gives each letter."""
    for position, token in enumerate(tokens):
        if position and tokens[position - 1].text == "_":
            continue
        yield from _names_in(parser, token.inner)
        if not token.lettered:
            continue
        is_one = token.kind is Kind.NAME or derivatives.is_a_name(parser, token.text) or token.text in words.CONSTANTS
        names = [token.text] if is_one else list(token.text)
        if spelling(tokens[position + 1 : position + 2]) == "_":
            names.pop()
        for name in names:
            shapes = parser.lexicon.shapes(name)
            if (shapes.bare and not shapes.applied) if shapes else name.isalpha() and not words.is_built_in(name):
                yield name


def mind_earlier_terms(parser: Parser, terms: Sequence[Node]) -> None:
    """Deal with `f + g|_a^b`, where a plain bar acts on g alone but may be meant for f too."""
    assert parser.after_bar, "the last term has a bar"
    (symbol, two_ends), parser.after_bar = parser.after_bar, None
    if any(symbol in term.walk() and not isinstance(term, Limit) for term in terms[:-1]):
        if two_ends:
            raise parser.two_readings("the whole sum between the two ends", "its last term alone (use brackets)")
        parser.assumptions.append(f"the bar gives {plain_text(symbol)} its value only in the term before it")
