"""Names read by their form alone, as in a key or where a variable is bound."""

import re
from dataclasses import dataclass, replace

from symrel.formula.names import Name, Stem
from symrel.formula.spellings import ACCENTS, LETTER_COMMANDS
from symrel.reader.scanning.numerals import whole_number
from symrel.reader.scanning.tokens import Kind, Stream, Token, Tokens, spelling, split, unbraced

# The bracket of `P[X = 1]` holds an event, and no index.
_IN_EVENTS = ("=", "<", ">", "<=", ">=", "!=")


@dataclass(frozen=True)
class Form:
    """A name taken apart: its stem, the tokens of each subscript, and those of each argument."""

    stem: Stem
    subscripts: tuple[Tokens, ...] = ()
    in_brackets: bool = False
    arguments: tuple[Tokens, ...] = ()

    def name(self) -> Name:
        """Return the name, with any bracket as a fixed label."""
        suffix = ",".join(map(spelling, self.arguments))
        return Name(replace(self.stem, suffix=suffix), tuple(map(label, self.subscripts)))


def label(tokens: Tokens) -> int | str:
    """Return a subscript as a number if it is one, and else as a label: `01` is a label."""
    text = spelling(unbraced(tokens)).strip()
    is_number = text.isascii() and text.isdecimal() and (text == "0" or text[0] != "0")
    return whole_number(text) if is_number else text


def take_head(stream: Stream) -> Stem | None:
    r"""Take the letters of a name, with their accent. In `\bar{p_1}` the subscript is left to be read next."""
    token, accent = stream.take(), ""
    if token.kind is Kind.SIGN and token.text[1:] in ACCENTS:
        accent = ACCENTS[token.text[1:]]
        token, *scripts = unbraced([stream.take_argument()]) or [token]
        if scripts and not (scripts[0].text == "_" and len(scripts) == 2):
            return None
        if scripts:
            stream.push(scripts[0], Token(Kind.GROUP, "{", token.start, inner=(scripts[1],)))
    return Stem(LETTER_COMMANDS.get(token.text, token.text), accent) if token.lettered else None


def form_of(tokens: Tokens) -> Form | None:
    """Take the tokens apart as one name, or return None if they are not one."""
    stream = Stream(tokens)
    while stream.peek().text == "{":
        stream.push(*stream.take().inner)
    stem = take_head(stream)
    if stem is None:
        return None
    form = Form(stem)
    while stream and not form.arguments:
        token = stream.take()
        if token.text == "_" and not form.subscripts and stream:
            lowered = stream.take_many(len(stream.identifier()) or 1)
            form = replace(form, subscripts=tuple(split(unbraced(lowered))))
        elif token.text == "[" and not form.subscripts and not any(each.text in _IN_EVENTS for each in token.inner):
            form = replace(form, subscripts=tuple(split(token.inner)), in_brackets=True)
        elif token.text in ("(", "[", r"\{"):
            form = replace(form, arguments=tuple(split(token.inner)))
        elif token.text == "'" or (token.text == "^" and stream) or (token.text == "*" and stream.peek().text in "(["):
            mark = spelling(unbraced([stream.take()])) if token.text == "^" else token.text
            form = replace(form, stem=replace(form.stem, mark=_primes_last(form.stem.mark + mark)))
        else:
            return None
    return None if stream or not all(map(spelling, (*form.subscripts, *form.arguments))) else form


def _primes_last(mark: str) -> str:
    return mark.replace("'", "") + "'" * mark.count("'")


def variable_name(tokens: Tokens) -> Name | None:
    """Return the name that the tokens spell, if it is simple enough to be bound."""
    form = form_of(tokens)
    if form is None or form.arguments or form.stem.mark.strip("'"):
        return None
    name = form.name()
    return name if all(isinstance(part, int) or part.isalnum() for part in name.subscripts) else None


def is_mark(token: Token) -> bool:
    """Say whether a superscript is a star or primes, which belong to a name."""
    return len(token.inner) < 8 and bool(re.fullmatch(r"(\*\^?)?'+|\*(\(\d{1,3}\))?", spelling(unbraced([token]))))
