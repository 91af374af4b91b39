r"""Ranges as papers print them: `t \ge 0`, `n = 1, 2, \ldots`, `0 \le k < n`, `t \in [0, T)`, `\lambda = 0.1`."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from symrel.displays.names import INDEX_LETTERS
from symrel.displays.pieces import is_relation_sign
from symrel.formula.compose import added
from symrel.formula.names import Name
from symrel.formula.tree import (
    Comparison,
    Constant,
    Logic,
    Negative,
    Node,
    Quotient,
    Range,
    Relation,
    Sum,
    symbol_for,
    whole,
)
from symrel.reader.names.heads import variable_name
from symrel.reader.names.lexicon import literal
from symrel.reader.parser import Parser
from symrel.reader.scanning.tokens import COMPARISONS, Kind, Token, Tokens, spelling, split

_MIRRORED: dict[Comparison, Comparison] = {">": "<", ">=": "<="}
# The sets of numbers that are not negative, and whether they hold 0. Of the last, books differ.
_HOLDS_ZERO = {r"N[_^]0|[ZR]_\{>=0\}|R_0\^\+": True, r"N[_^][+*1]|Z\^\+|[NZR]_\{>0\}": False, r"N|Z_\+|R[_^]\+": None}
_INFINITY = Constant("inf")


@dataclass(frozen=True)
class Value:
    """A parameter or a size, given one value."""

    name: Name
    value: Node


# What goes into a claim's `at`, its `each` and its `where`.
Restriction = Value | Range | Relation | Logic


def as_condition(restriction: Restriction) -> Relation | Logic:
    """Return a restriction as a condition."""
    match restriction:
        case Value(name, value):
            return Relation((symbol_for(name), value), ("=",))
        case Range(index, low, None):
            return Relation((symbol_for(index), low), (">=",))
        case Range(index, low, high) if high is not None:
            return Relation((low, symbol_for(index), high), ("<=", "<="))
    assert not isinstance(restriction, Range)
    return restriction


def names_in(side: Tokens) -> list[Name]:
    """Return the names that `i, j` lists, or nothing if it lists anything else."""
    names = [variable_name(item) for item in split(side)]
    return [name for name in names if name] if all(names) else []


def lists_values(tokens: Tokens) -> bool:
    r"""Say whether a piece is like `n = 1, 2, 3`, `n in 1..4` or `n \in S`, which no relation is."""
    sides, signs = sides_and_signs(tokens)
    is_list = len(sides) == 2 and any(token.text in (",", "..", r"\ldots") for token in _items_of(sides[1]))
    return bool(names_in(sides[0])) and (signs == [r"\in"] or (signs == ["="] and is_list))


def sides_and_signs(tokens: Tokens) -> tuple[list[list[Token]], list[str]]:
    """Return the sides of a piece, and the signs between them."""
    return split(tokens, is_relation_sign), [token.text for token in tokens if is_relation_sign(token)]


def _items_of(side: Tokens) -> Tokens:
    r"""Return what `\overline{1, n}` lists, or else the side itself."""
    if len(side) == 2 and side[0].text == r"\overline" and len(ends := split(side[1].inner)) == 2:
        return [*ends[0], side[0]._replace(text=".."), *ends[1]]
    return side


def candidate_indices(tokens: Tokens, subscripts: set[str]) -> list[Name]:
    """Return the names that a piece would run over whole numbers. A bound alone does so for `k` but not for `x`."""
    sides, signs = sides_and_signs(tokens)
    if not signs:
        return [name for name in names_in(tokens) if str(name) in INDEX_LETTERS]
    if lists_values(tokens) and sides[1][:1] and not _is_interval(sides[1][0]) and sides[1][0].text != "R":
        return names_in(sides[0])
    if not set(signs) <= {"<", "<=", ">", ">="}:
        return []
    subjects = sides[1:-1] or [next((side for side in sides if names_in(side)), [])]
    names = (name for side in subjects for name in names_in(side))
    return [name for name in names if str(name) in INDEX_LETTERS or str(name) in subscripts]


def _is_interval(token: Token) -> bool:
    return token.kind is Kind.GROUP and token.text in ("(", "[", "[)", "(]")


class RangeReader:
    """Reads ranges. `counters` are the sizes and the indices."""

    def __init__(self, parser: Parser, counters: frozenset[Name]) -> None:
        self._doubts = parser.doubts
        self._parser = parser
        self._counters = counters

    def listed(self, tokens: Tokens) -> Iterator[Restriction]:
        """Read names and the values that they take."""
        (names, values), (sign,) = sides_and_signs(tokens)
        for item, name in zip(split(names), names_in(names), strict=True):
            self._parser.formula(item)  # which refuses a name that is not declared
            if sign == "=" or len(split(values, "..")) == 2:
                yield from self._sequence(name, _items_of(values), tokens[0])
            elif len(values) == 1 and values[0].text == r"\{":
                yield from self._sequence(name, values[0].inner, tokens[0])
            elif len(values) == 1 and _is_interval(values[0]) and len(ends := split(values[0].inner)) == 2:
                opener = values[0].text
                signs: tuple[Comparison, ...] = ("<=" if "[" in opener else "<", "<=" if opener in ("[", "(]") else "<")
                low, high = map(self._parser.formula, ends)
                yield from self.bounded(Relation((low, symbol_for(name), high), signs))
            else:
                yield from self.of_a_set(name, spelling(values), tokens[0])

    def of_a_set(self, name: Name, spelt: str, token: Token) -> Iterator[Restriction]:
        """Read that a name lies in a set of numbers such as N or R_+."""
        if spelt == "R" and name not in self._counters:
            return
        found = [holds for pattern, holds in _HOLDS_ZERO.items() if re.fullmatch(pattern, spelt)]
        if not found or (spelt[0] == "R" and name in self._counters):
            raise self._parser.error("this set is not one that can be read; write an interval, or 1, 2, ...", token)
        holds_zero = self._doubts.choose(True) if found[0] is None else found[0]
        if spelt[0] == "R":
            yield Relation((symbol_for(name), whole(0)), (">=" if holds_zero else ">",))
        else:
            yield Range(name, whole(0 if holds_zero else 1), None)

    def _sequence(self, name: Name, tokens: Tokens, token: Token) -> Iterator[Restriction]:
        parser = self._parser
        halves = split(tokens, lambda each: each.text in (r"\ldots", ".."))
        if len(halves) > 2 or not halves[0]:
            raise parser.error(r"a range is written `n = 1, 2, \ldots` or `n = 1, \ldots, N`", token)
        first, *last = ([parser.formula(item) for item in split(half) if item] for half in halves)
        if not first:
            raise parser.error("a value is missing", token)
        if not last:
            yield from self._few(name, first, tokens, token)
        elif _are_consecutive(first) and _are_consecutive(last[0]) and self._is_whole(first[0]):
            yield Range(name, first[0], last[0][-1] if last[0] and last[0][-1] != _INFINITY else None)
        else:
            raise parser.error("only a range of whole numbers that goes up in steps of 1 can be read", token)

    def _few(self, name: Name, values: list[Node], tokens: Tokens, token: Token) -> Iterator[Restriction]:
        cases = tuple(Relation((symbol_for(name), value), ("=",)) for value in values)
        one_of = Logic("or", cases) if len(cases) > 1 else cases[0]
        numbers = [number for value in values if isinstance(number := literal(value), int)]
        if name not in self._counters:
            if any(each.kind is Kind.NUMBER and not each.gap for each in tokens[2::2] if len(tokens) == 3):
                raise self._parser.two_readings("two values", "one with a decimal comma", token)
            yield one_of
        elif _are_consecutive(values):
            yield Range(name, values[0], values[-1])
        elif len(numbers) == len(values):
            yield from (Range(name, whole(min(numbers)), whole(max(numbers))), one_of)
        else:
            raise self._parser.error("only whole numbers, or values that go up in steps of 1, can be listed", token)

    def conditions(self, tokens: Tokens) -> Iterator[Node]:
        r"""Read a condition. `\lambda, \mu > 0` is one for each name."""
        parser, (sides, signs) = self._parser, sides_and_signs(tokens)
        listing = [position for position, side in enumerate(sides) if len(names_in(side)) > 1]
        if len(listing) != 1 or r"\in" in signs:
            yield parser.condition(tokens)
            return
        operators = tuple(COMPARISONS[sign] for sign in signs)
        for item in split(sides[listing[0]]):
            parts = (item if position == listing[0] else side for position, side in enumerate(sides))
            yield Relation(tuple(map(parser.formula, parts)), operators)

    def bounded(self, condition: Relation) -> Iterator[Restriction]:
        """Return an inequality as the ranges of the counters that it bounds from below, or else as it is."""
        sides, signs = list(condition.sides), list(condition.operators)
        named = {symbol_for(name): name for name in self._counters}
        subjects = [side for side in (sides[1:-1] or sides) if side in named][: max(1, len(sides) - 2)]
        if set(signs) <= set(_MIRRORED):
            sides, signs = sides[::-1], [_MIRRORED[sign] for sign in reversed(signs)]
        if sides[-1] == _INFINITY and len(sides) > 2 and signs[-1] in ("<", "<="):
            sides, signs = sides[:-1], signs[:-1]
            condition = Relation(tuple(sides), tuple(signs))
        if sides[0] == Negative(_INFINITY) and len(sides) > 1 and signs[0] in ("<", "<="):
            sides, signs = sides[1:], signs[1:]
            yield from [Relation(tuple(sides), tuple(signs))] if signs else []
            return
        is_whole = set(signs) <= {"<", "<="} and all(map(self._is_whole, sides))
        if not is_whole or not subjects or sides[0] in subjects or any(side not in subjects for side in sides[1:-1]):
            yield condition
            return
        for position, side in enumerate(sides):
            if side in subjects:
                high = None if sides[-1] in subjects else _plus(sides[-1], -signs[position:].count("<"))
                yield Range(named[side], _plus(sides[position - 1], signs[position - 1] == "<"), high)

    def _is_whole(self, formula: Node) -> bool:
        counters = set(map(symbol_for, self._counters))
        leaves = [node for node in formula.walk() if not any(node.children())]
        is_plain = not any(isinstance(node, Quotient) for node in formula.walk())
        return is_plain and all(leaf in counters or isinstance(literal(leaf), int) for leaf in leaves)


def _offset(formula: Node) -> tuple[tuple[Node, ...], int]:
    """Split `n - 1` into its terms that are no numbers, and the sum of the others."""
    terms, total = [], 0
    for term in formula.terms if isinstance(formula, Sum) else (formula,):
        value = literal(term.operand if isinstance(term, Negative) else term)
        if isinstance(value, int):
            total += -value if isinstance(term, Negative) else value
        else:
            terms.append(term)
    return tuple(terms), total


def _plus(formula: Node, step: int) -> Node:
    terms, total = _offset(formula)
    return added([*terms, whole(total + step)]) if step else formula


def _are_consecutive(values: list[Node]) -> bool:
    offsets = list(map(_offset, values))
    return all(offset == (offsets[0][0], offsets[0][1] + step) for step, offset in enumerate(offsets))
