"""The grammar of operators: conditions, relations, sums, products and powers."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Literal, TypeVar

from symrel.errors import InputError
from symrel.formula.plain import plain_text
from symrel.formula.reader import calculus, operands, words
from symrel.formula.reader.lexicon import Lexicon
from symrel.formula.reader.numerals import scientific
from symrel.formula.reader.scanner import Scanned
from symrel.formula.reader.tokens import Gap, Kind, Stream, Token, Tokens, error_at, spelling, unbraced
from symrel.formula.tree import (
    Call,
    Comparison,
    Constant,
    Logic,
    Negative,
    Node,
    Number,
    Power,
    Product,
    Quotient,
    Relation,
    Sum,
    whole,
)
from symrel.limits import enforce

Read = TypeVar("Read")

COMPARISONS: dict[str, Comparison] = {"=": "=", "!=": "!=", "<": "<", "<=": "<=", ">": ">", ">=": ">=", r"\approx": "~"}
_EQUATION_NUMBER = re.compile(r"[\d.]+[a-z]?")
_TIMES = ("*", r"\cdot")
_AFTER_AN_OPERAND = frozenset(
    [*COMPARISONS, *_TIMES, *"+-/^_!',;.%:", "**", "..", r"\land", r"\lor", r"\to", r"\in", r"\over", r"\choose"]
)


class Parser:
    """A recursive descent over the tokens of one formula, which knows the names in scope."""

    def __init__(self, scanned: Scanned, lexicon: Lexicon, model: str | None = None) -> None:
        self.text = scanned.text
        self.is_latex = scanned.is_latex
        self.stream = Stream(())
        self.lexicon = lexicon
        self.model = model  # whose states are in scope
        self.named_model: str | None = None  # which an enclosing measure passes on
        self.conditions_allowed = model is not None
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
            return self.error("a comma in a number may be a decimal comma or part thousands; write 1.5 or 1500")
        if token.text in (",", ";"):
            return self.error("one formula is expected, but more follows a comma; a range goes in `each` or `where`")
        return self.error(f"{token.text} is not expected here")

    def read(self, tokens: Tokens, rule: Callable[[Parser], Read]) -> Read:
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
        return _quantity(self.read(unbraced(tokens), Parser.contents))

    def reward(self, tokens: Tokens) -> Node:
        """Read all of the tokens as a quantity in which a condition counts as 1 or 0."""
        return _quantity(self.condition(tokens))

    def condition(self, tokens: Tokens) -> Node:
        """Read all of the tokens as a condition."""
        allowed, self.conditions_allowed = self.conditions_allowed, True
        try:
            return self.read(unbraced(tokens), Parser.contents)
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

    def nested(self, rule: Callable[[Parser], Read]) -> Read:
        """Apply a rule one level further down."""
        self._depth += 1
        try:
            enforce("nesting", self._depth - 1, "the formula is nested too deeply")
            return rule(self)
        finally:
            self._depth -= 1

    def contents(self) -> Node:
        """Read what a bracket holds."""
        return self.nested(Parser._disjunction if self.conditions_allowed else Parser.side)

    def _disjunction(self) -> Node:
        return self._joined("or", Parser._conjunction)

    def _conjunction(self) -> Node:
        return self._joined("and", Parser._negation)

    def _joined(self, word: Literal["and", "or"], rule: Callable[[Parser], Node]) -> Node:
        parts = [rule(self)]
        while self._at_keyword(word):
            self.stream.take()
            parts.append(rule(self))
        return parts[0] if len(parts) == 1 else Logic(word, tuple(parts))

    def _negation(self) -> Node:
        if self._at_keyword("not"):
            self.stream.take()
            return Logic("not", (self.nested(Parser._negation),))
        return self.relation()

    def _at_keyword(self, word: str) -> bool:
        token = self.stream.peek()
        return token.text == rf"\l{word}" or (token.is_keyword(word) and not self.lexicon.shapes(token.text))

    def relation(self) -> Node:
        """Read a chain of comparisons, or one side alone."""
        sides = [self.side()]
        operators: list[Comparison] = []
        while self.stream.peek().text in COMPARISONS:
            sign = self.stream.take()
            seam, self.stream.seam = self.stream.seam, None
            if operators and seam and (seam.text not in "+-" or sign.gap is Gap.COLUMN):
                raise self.error("this may be one chain or two relations; give each relation by itself", seam)
            operators.append(COMPARISONS[sign.text])
            sides.append(self.side())
        return Relation(tuple(map(_quantity, sides)), tuple(operators)) if operators else sides[0]

    def side(self) -> Node:
        r"""Read a sum, or two of them around `\over` or `\choose`."""
        top = self.sum()
        if self.stream.accept(r"\over"):
            return Quotient(top, self.sum())
        return Call("binomial", (top, self.sum())) if self.stream.accept(r"\choose") else top

    def sum(self) -> Node:
        """Read terms joined by plus and minus."""
        terms = [self.signed(Parser.term)]
        while (sign := self.stream.peek()).text in ("+", "-"):
            self.stream.take()
            if sign.gap is Gap.LINE:
                self.stream.seam = self.stream.seam or sign
            terms.append(self._after_sign(sign, Parser.term))
        return terms[0] if len(terms) == 1 else Sum(tuple(map(_quantity, terms)))

    def signed(self, rule: Callable[[Parser], Node]) -> Node:
        """Read by a rule, after any signs."""
        if self.stream.peek().text in ("+", "-"):
            sign = self.stream.take()
            return self.nested(lambda parser: parser._after_sign(sign, rule))
        return rule(self)

    def _after_sign(self, sign: Token, rule: Callable[[Parser], Node]) -> Node:
        first = self.stream.peek()
        operand = self.signed(rule)
        if sign.text == "+":
            return operand
        if isinstance(operand, Sum):
            self._refuse_unseen_brackets(first)
        return Negative(_quantity(operand))

    def at_factor(self) -> bool:
        """Say whether a factor comes next, with no operator before it."""
        token = self.stream.peek()
        if token.kind is Kind.SIGN:
            return token.text not in _AFTER_AN_OPERAND and not calculus.at_evaluation_bar(self.stream)
        return token.kind is not Kind.END and not (self._at_keyword("and") or self._at_keyword("or"))

    def term(self, begun: Node | None = None, *, to_bar: bool = False) -> Node:
        """Read factors that are multiplied and divided, from left to right; the first may be read already.

        If it goes only `to_bar`, a bar that puts in a value is left to whatever encloses the term.
        """
        first = self.stream.peek()
        factors, depth = [begun or self.power()], 0
        while True:
            token = self.stream.peek()
            if depth:
                enforce("nesting", depth, "too many divisions follow each other")
            if token.text == "/":
                depth += 1
                factors = [self._divided(_product(factors))]
            elif token.text in _TIMES or self.at_factor():
                if len(factors) == 1 and not depth:
                    self._refuse_unseen_brackets(first)
                    self._refuse_equation_number(first, token)
                self._multiply(factors)
            elif calculus.at_evaluation_bar(self.stream) and not to_bar:
                self.stream.take()
                depth += 1
                factors = [calculus.evaluated(self, _product(factors))]
            else:
                return _product(factors)

    def _multiply(self, factors: list[Node]) -> None:
        written_out = self.stream.peek().text in _TIMES
        if written_out:
            self.stream.take()
        token = self.stream.peek()
        self._refuse_unseen_brackets(token, signed=not written_out)
        factor = self.signed(Parser.power)
        if not written_out:
            self._check_juxtaposition(factors[-1], factor, token)
        if written_out and len(factors) == 1 and (decimal := scientific(factors[0], factor)):
            factors[0] = decimal
        else:
            factors.append(factor)

    def _check_juxtaposition(self, left: Node, right: Node, token: Token) -> None:
        if token.gap >= Gap.WIDE:
            self.stream.seam = token
            if not self.stream:
                self._refuse_equation_number(token, token)
        if token.kind is Kind.NUMBER and (isinstance(left, Number) or token.text[0] == "."):
            raise self.error("two numbers stand side by side; join them, or put an operator between them", token)
        if token.text in (r"\frac", "{") and _is_whole(left) and _is_numeric_fraction(right):
            raise self.two_readings(Sum((left, right)), Product((left, right)), token)

    def _refuse_equation_number(self, bracket: Token, after_gap: Token) -> None:
        r"""Refuse `x \quad (7.1)` and `(7.1) \quad x`."""
        if (
            after_gap.gap >= Gap.WIDE
            and bracket.text in ("(", "[")
            and _EQUATION_NUMBER.fullmatch(spelling(bracket.inner))
        ):
            raise self.error(r"this may be a factor or the equation's number; write \cdot or \tag", bracket)

    def _divided(self, numerator: Node) -> Node:
        slash = self.stream.take()
        denominator = _quantity(self.signed(Parser.power))
        power_of_ten = self.stream.peek().text in _TIMES and [self.stream.peek(k).text for k in (1, 2)] == ["10", "^"]
        if power_of_ten and isinstance(denominator, Number):
            self.stream.take()
        elif not self.at_factor():
            return Quotient(numerator, denominator)
        after = self.power()
        below = Quotient(numerator, Product((denominator, after)))
        beside = f"({plain_text(Quotient(numerator, denominator))})*{plain_text(Product((after,)))}"
        raise self.two_readings(below, beside, slash)

    def _refuse_unseen_brackets(self, token: Token, signed: bool = False) -> None:
        """Refuse `2{a + b}`: TeX prints no braces, so the page shows another formula than the source."""
        if token.text != "{" or not self.is_latex:
            return
        texts = [each.text for each in unbraced(token.inner)]
        if r"\choose" in texts:
            return
        signs = [
            k
            for k, text in enumerate(texts)
            if text in ("+", "-") and (k == 0 or texts[k - 1] not in _AFTER_AN_OPERAND)
        ]
        if any(k > 0 or signed for k in signs):
            inside = spelling(token.inner)
            raise self.two_readings(f"({inside})", f"{inside} with no brackets, as TeX prints it", token)

    def power(self) -> Node:
        """Read an operand with its factorial and its exponent."""
        first = self.stream.peek()
        base = operands.operand(self)
        if self.stream.accept("!"):
            base = Call("factorial", (base,))
            if self.stream.peek().text == "!":
                raise self.two_readings(Call("factorial", (base,)), "the double factorial")
        if self.stream.peek().text not in ("^", "**"):
            return base
        if first.text == "{" and self.is_latex and _has_no_brackets_of_its_own(base, first):
            raise self.two_readings(f"a power of ({plain_text(base)})", "a power of its last part, as TeX prints it")
        return self.raised(base, self.exponent())

    def raised(self, base: Node, exponent: Node | None) -> Node:
        """Return a power, or with no exponent a transpose."""
        if exponent is None:
            return Call("transpose", (base,))
        return Call("exp", (exponent,)) if base == Constant("e") else Power(_quantity(base), exponent)

    def exponent(self) -> Node | None:
        """Read `^` or `**` and what follows. None stands for the mark of a transpose."""
        caret = self.stream.take()
        token = self.stream.peek()
        mark = spelling(unbraced([token])).strip() if len(token.inner) < 2 else ""
        if mark == r"\top" or (mark == "T" and not self.lexicon.shapes("T")):
            self.stream.take()
            return None
        if caret.text == "**" and words.is_run(self):
            raise self.error(f"{token.text} is not one declared name; put brackets around the exponent", token)
        if caret.text == "**" or (not self.is_latex and token.text != "{"):
            exponent = self.nested(lambda parser: parser.signed(Parser._plain_exponent))
        else:
            exponent = self.nested(lambda parser: parser.signed(operands.script))
        if self.stream.peek().text in ("^", "**"):
            raise self.two_readings("(a^b)^c", "a^(b^c)")
        if self.stream.peek().text == "!":
            raise self.two_readings("(a^b)!", "a^(b!)")
        if token.text in ("+", "-") and self.at_factor():
            raise self.two_readings("a^(-b*c)", "a^(-b)*c", token)
        return _quantity(exponent)

    def _plain_exponent(self) -> Node:
        base = operands.script(self)
        return self.raised(base, self.exponent()) if self.stream.peek().text in ("^", "**") else base


def _product(factors: list[Node]) -> Node:
    return factors[0] if len(factors) == 1 else Product(tuple(map(_quantity, factors)))


def _quantity(node: Node) -> Node:
    """Count a condition as 1 or 0 where a number is needed."""
    return Call("if", (node, whole(1), whole(0))) if isinstance(node, Relation | Logic) else node


def _is_whole(node: Node) -> bool:
    return isinstance(node, Number) and node.last_digit is None


def _is_numeric_fraction(node: Node) -> bool:
    return isinstance(node, Quotient) and _is_whole(node.numerator) and _is_whole(node.denominator)


def _has_no_brackets_of_its_own(base: Node, braces: Token) -> bool:
    return isinstance(base, Sum | Product | Negative) and len(unbraced(braces.inner)) > 1


def _brief(text: str) -> str:
    return text if len(text) <= 200 else f"{text[:60]} ... {text[-120:]}"
