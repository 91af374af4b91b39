"""Exponents, and the mark of a transpose."""

from symrel.formula.compose import quantity
from symrel.formula.tree import Call, Constant, Node, Power
from symrel.reader.constructs import operands, words
from symrel.reader.parser import Parser
from symrel.reader.scanning.tokens import spelling, unbraced


def raised(base: Node, exponent: Node | None) -> Node:
    """Return a power, or with no exponent a transpose."""
    if exponent is None:
        return Call("transpose", (base,))
    return Call("exp", (exponent,)) if base == Constant("e") else Power(quantity(base), exponent)


def exponent(parser: Parser) -> Node | None:
    """Read `^` or `**` and what follows. None stands for the mark of a transpose."""
    caret = parser.stream.take()
    token = parser.stream.peek()
    mark = spelling(unbraced([token])).strip() if len(token.inner) < 2 else ""
    if mark == r"\top" or (mark == "T" and not parser.lexicon.shapes("T")):
        parser.stream.take()
        return None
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
    return raised(base, exponent(parser)) if parser.stream.peek().text in ("^", "**") else base
