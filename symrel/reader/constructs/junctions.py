"""The nodes of a network, which need no declaration: `a`, `sink`, `v[i + 1]`, `v_2`, or a whole number."""

import re
from dataclasses import replace

from symrel.formula.names import plain
from symrel.formula.tree import Call, Junction, Node, whole
from symrel.reader.names.heads import form_of, label
from symrel.reader.parser import Parser
from symrel.reader.scanning.tokens import Token, Tokens, spelling, unbraced


def connected(parser: Parser, arguments: list[list[Token]], token: Token) -> Node:
    """Read the nodes of `connected(...)`."""
    if len(arguments) == 1 or not all(arguments):
        raise parser.error("connected takes two or more nodes, or none for all of them", token)
    return Call("connected", tuple(junction(parser, part) for part in arguments))


def junction(parser: Parser, tokens: Tokens) -> Node:
    """Read a node. A size or an index stands for its value; any other name, declared or not, for itself."""
    form = form_of(tokens)
    if form is None or form.arguments or _is_number(parser, spelling(tokens)):
        return parser.formula(tokens)
    if not form.subscripts and (glued := re.fullmatch(r"(\D+)(0|[1-9]\d{0,8})", form.stem.letters, re.ASCII)):
        return Junction(replace(form.stem, letters=glued[1]), (whole(int(glued[2])),))  # v2 is v_2
    parts = (parser.formula(part) if form.in_brackets else _subscript(parser, part) for part in form.subscripts)
    return Junction(form.stem, tuple(parts))


def _subscript(parser: Parser, tokens: Tokens) -> Node | str:
    text = label(tokens)
    if isinstance(text, int):
        return whole(text)
    if _is_number(parser, text) or not text.replace("_", "").isalnum():
        return parser.formula(unbraced(tokens))
    if all(letter.isdecimal() or _is_number(parser, letter) for letter in text) and not text.isdecimal():
        raise parser.error(f"write the indices {text} of a node in square brackets, with commas between", tokens[0])
    return text


def _is_number(parser: Parser, letters: str) -> bool:
    """Say whether letters name a size or an index. The t of `R(t)` does not, so it is free to name a node."""
    lexicon, name = parser.lexicon, plain(letters)
    if name in lexicon.vocabulary.sizes or name in lexicon.running:
        return True
    is_argument = any(name in signature.arguments for signature in lexicon.vocabulary.signatures)
    return name in lexicon.bound and name not in lexicon.real and not is_argument
