"""A point that is approached from one side: `0+`, `0^-`, `-0`, `d - 0`."""

from collections.abc import Callable, Sequence

from symrel.formula.names import plain
from symrel.formula.tree import Limit, Node, symbol_for
from symrel.reader.parser import Parser
from symrel.reader.scanning.tokens import Token, Tokens, spelling, unbraced

SIDES = {"+": 1, "-": -1}


def point_and_side(tokens: Tokens) -> tuple[Tokens, int]:
    """Return the tokens of a point, and 1 if it is approached from above, -1 if from below, else 0."""
    tokens = unbraced(tokens)
    if len(tokens) < 2:
        return tokens, 0
    *start, before, last = tokens
    if last.text == "0" and before.text in SIDES and not (start and start[-1].text in "^*/+-"):
        return start or [last], SIDES[before.text]
    if side := SIDES.get(spelling([last]), 0):
        return start if before.text in ("^", "_") else [*start, before], side
    return tokens, 0


def applied(parser: Parser, function: Callable[[tuple[Node, ...]], Node], arguments: Sequence[Tokens]) -> Node:
    """Read the arguments of a function and apply it. `R(0+)` and `R(T - 0)` are limits from one side."""
    points = [point_and_side(argument) for argument in arguments]
    values = tuple(parser.formula(tokens) for tokens, _ in points)
    sided = [position for position, (_, side) in enumerate(points) if side]
    if not sided:
        return function(values)
    position = sided[0]
    letter = next((each for each in "uvwxyz" if not parser.lexicon.shapes(each)), None)
    if len(sided) > 1 or letter is None:
        near: Token = arguments[position][0]
        raise parser.error(r"write the limit from one side out, with \lim", near)
    variable = symbol_for(plain(letter))
    body = function((*values[:position], variable, *values[position + 1 :]))
    return Limit(body, variable, values[position], points[position][1])
