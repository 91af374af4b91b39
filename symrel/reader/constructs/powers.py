"""Exponents, and the mark of a transpose."""

from symrel.formula.compose import quantity
from symrel.formula.tree import Call, Constant, Node, Power
from symrel.reader.constructs import operands, words
from symrel.reader.parser import Parser
from symrel.reader.remarks.assumptions import is_defined
from symrel.reader.scanning.tokens import AFTER_AN_OPERAND, Kind, spelling, unbraced


def take_plus(parser: Parser) -> bool:
    """Take the `^+` of a positive part, if it comes next and can be no sign of an exponent."""
    script, after = parser.stream.peek(1), parser.stream.peek(2)
    is_whole = script.text == "{" or after.kind is Kind.END or after.text in AFTER_AN_OPERAND
    return is_whole and spelling(unbraced([script])) == "+" and bool(parser.stream.take_many(2))


def raised(parser: Parser, base: Node) -> Node:
    """Read the exponent that comes next, and return the power or the transpose."""
    if _take_transpose(parser, base):
        return Call("transpose", (base,))
    exponent = _exponent(parser)
    return Call("exp", (exponent,)) if base == Constant("e") else Power(quantity(base), exponent)


def _take_transpose(parser: Parser, base: Node) -> bool:
    r"""Take `^\top` or `^T`. A declared T on what may be a matrix is an exponent, unless it is set sans serif."""
    script = parser.stream.peek(1)
    mark = spelling(unbraced([script])).strip() if len(script.inner) < 2 else ""
    is_mark = mark == r"\top" or (mark == "T" and not parser.lexicon.shapes("T"))
    if mark == "T" and not is_mark and any(is_defined(parser, part) for part in base.walk()):
        is_mark = parser.doubts.choose(parser.text.startswith(r"\mathsf", unbraced([script])[0].start))
    return is_mark and bool(parser.stream.take_many(2))


def _exponent(parser: Parser) -> Node:
    """Read `^` or `**` and what follows."""
    caret = parser.stream.take()
    token = parser.stream.peek()
    if caret.text == "**" and words.is_run(parser):
        raise parser.error(f"{token.text} is not one declared name; put brackets around the exponent", token)
    if caret.text == "**" or (not parser.is_latex and token.text != "{"):
        value = parser.nested(lambda parser: parser.signed(_plain_exponent))
    else:
        value = parser.nested(lambda parser: parser.signed(operands.script))
    if parser.stream.peek().text in ("^", "**"):
        raise parser.two_readings("(a^b)^c", "a^(b^c)")
    if parser.stream.peek().text == "!":
        raise parser.two_readings("(a^b)!", "a^(b!)")
    if token.text in ("+", "-") and parser.at_factor():
        raise parser.two_readings("a^(-b*c)", "a^(-b)*c", token)
    return quantity(value)


def _plain_exponent(parser: Parser) -> Node:
    base = operands.script(parser)
    return raised(parser, base) if parser.stream.peek().text in ("^", "**") else base
