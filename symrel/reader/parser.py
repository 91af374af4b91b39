"""What each construct of a formula asks of the parser. `grammar` fills in the rules for operators."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import pairwise
from typing import Self, TypeVar

from symrel.errors import InputError
from symrel.files import SOFT_HYPHEN
from symrel.formula.compose import quantity
from symrel.formula.names import Name
from symrel.formula.printers.plain import plain_text
from symrel.formula.tree import (
    Limit,
    Node,
    Symbol,
)
from symrel.limits import enforce
from symrel.reader.names.lexicon import Lexicon
from symrel.reader.scanning.scanner import Scanned
from symrel.reader.scanning.tokens import (
    Kind,
    Stream,
    Token,
    Tokens,
    error_at,
    unbraced,
)

Read = TypeVar("Read")


@dataclass
class Doubts:
    """Where a text has a likely reading and a less likely one. `other` takes the less likely one of each."""

    other: bool = False
    met: bool = False
    # Why the claim may hold even if the reading is refuted, where there is no second reading to try.
    excuse: str = ""

    def choose(self, likely: bool) -> bool:
        """Note a doubt, and return the answer for this reading."""
        self.met = True
        return likely != self.other


class Parser(ABC):
    """The state of a recursive descent: the tokens to come, the names in scope, and what has been assumed."""

    def __init__(self, scanned: Scanned, lexicon: Lexicon, model: str | None = None) -> None:
        self.text = scanned.text
        self.is_latex = scanned.is_latex
        self.stream = Stream(())
        self.lexicon = lexicon
        self.model = model  # whose states are in scope
        self.named_model: str | None = None  # which an enclosing measure passes on
        self.conditions_allowed = model is not None
        self.evaluations: list[Limit] = []  # the values that a bracket's subscript puts in
        self.after_bar: tuple[Symbol, bool] | None = None  # a plain bar just read: its variable, and if it has two ends
        self.open_ended: dict[Name, str] = {}  # the variables of the limits, sums and products just read
        self.integrated: set[str] = set()  # the variables of the integrals so far
        self.assumptions = scanned.assumptions
        self.doubts = Doubts()
        self._depth = 0

    def error(self, cause: str, token: Token | None = None) -> InputError:
        """Return an error that quotes the text at a token, by default the next."""
        return error_at(self.text, (token or self.stream.peek()).start, cause)

    def two_readings(self, first: Node | str, second: Node | str, token: Token | None = None) -> InputError:
        """Return the refusal to choose between two readings."""
        one, other = (each if isinstance(each, str) else plain_text(each) for each in (first, second))
        return self.error(
            f"there are two readings, {_brief(one)} and {_brief(other)}; write the one that is meant", token
        )

    def unexpected(self) -> InputError:
        """Return the error for a next token that has no place here."""
        token, after = self.stream.peek(), self.stream.peek(1)
        if token.kind is Kind.END:
            return self.error("something is missing at the end of the formula or of a bracket")
        if token.text == "," and after.kind is Kind.NUMBER and not after.gap:
            return self.error("a comma in a number may be a decimal comma or part thousands; write 1.5, 1500 or 1, 5")
        if token.text == "?":
            return self.error('a PRISM property is written as S=? [ "label" ]')
        if token.text in (",", ";"):
            return self.error("one formula is expected, but more follows a comma; a range goes in `each` or `where`")
        if token.text in "“”„‘«»":
            return self.error("curly quotes have no meaning in a formula; take them away")
        if token.text == SOFT_HYPHEN:
            return self.error("a soft hyphen, which does not show, may be a minus sign from a PDF; type - or delete it")
        if not token.text.isprintable():
            return self.error(f"the character U+{ord(token.text[0]):04X} does not show; type what it stands for")
        return self.error(f"{token.text} is not expected here")

    def read(self, tokens: Tokens, rule: Callable[[Self], Read]) -> Read:
        """Read all of the tokens by a rule."""
        outer, self.stream = self.stream, Stream(tokens, self.stream.peek().start)
        try:
            result = rule(self)
            if self.stream:
                raise self.unexpected()
            return result
        finally:
            self.stream = outer

    def formula(self, tokens: Tokens) -> Node:
        """Read all of the tokens as a quantity."""
        return quantity(self.read(unbraced(tokens), type(self).contents))

    def reward(self, tokens: Tokens) -> Node:
        """Read all of the tokens as a quantity in which a condition counts as 1 or 0."""
        return quantity(self.condition(tokens))

    def condition(self, tokens: Tokens) -> Node:
        """Read all of the tokens as a condition."""
        allowed, self.conditions_allowed = self.conditions_allowed, True
        try:
            return self.read(unbraced(tokens), type(self).contents)
        finally:
            self.conditions_allowed = allowed

    @contextmanager
    def knowing(self, lexicon: Lexicon) -> Iterator[None]:
        """Put other names in scope for a block."""
        outer, self.lexicon = self.lexicon, lexicon
        try:
            yield
        finally:
            self.lexicon = outer

    def nested(self, rule: Callable[[Self], Read]) -> Read:
        """Apply a rule one level further down."""
        self._depth += 1
        try:
            enforce("nesting", self._depth - 1, "the formula is nested too deeply")
            return rule(self)
        finally:
            self._depth -= 1

    def check_count(self, name: str, arguments: Sequence[Tokens], counts: tuple[int, int | None], token: Token) -> None:
        """Refuse a call with too few or too many arguments."""
        fewest, most = counts
        if len(arguments) < fewest or (most is not None and len(arguments) > most):
            wanted = f"{fewest} or more" if most is None else str(fewest) if most == fewest else f"{fewest} to {most}"
            cause = f"{name} takes {wanted} argument{'s' * (most != 1)}, not {len(arguments)}"
            ends = [(before[-1], after[0]) for before, after in pairwise(arguments) if before and after]
            in_a_number = any(left.kind is right.kind is Kind.NUMBER and not right.gap for left, right in ends)
            raise self.error(cause + "; for a decimal comma write a point" * in_a_number, token)

    @abstractmethod
    def contents(self) -> Node:
        """Read what a bracket holds."""

    @abstractmethod
    def relation(self) -> Node:
        """Read a chain of comparisons, or one side alone."""

    @abstractmethod
    def signed(self, rule: Callable[[Self], Node]) -> Node:
        """Read by a rule, after any signs."""

    @abstractmethod
    def term(self, begun: Node | None = None, *, to_bar: bool = False) -> Node:
        """Read factors that are multiplied and divided."""

    @abstractmethod
    def power(self) -> Node:
        """Read an operand with its factorial and its exponent."""

    @abstractmethod
    def raised(self, base: Node) -> Node:
        """Read the exponent that comes next, and return the power or the transpose."""

    @abstractmethod
    def at_factor(self) -> bool:
        """Say whether a factor comes next, with no operator before it."""


def _brief(text: str) -> str:
    return text if len(text) <= 200 else f"{text[:60]} ... {text[-120:]}"
