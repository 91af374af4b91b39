"""Subscripts: where one ends, and whether it is a label, an index, or several indices run together."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations, pairwise
from math import prod

from symrel.errors import InputError, LimitError
from symrel.formula.names import Name, Stem, plain
from symrel.formula.printers.plain import plain_text
from symrel.formula.tree import Negative, Node, Number, Product, Sum, Symbol, symbol_for, whole
from symrel.formula.vocabulary import Index, Signature
from symrel.reader.names.heads import label
from symrel.reader.names.lexicon import Lexicon, Shapes, Subscripts, literal, nearest, only_counts
from symrel.reader.parser import Parser
from symrel.reader.remarks import advice
from symrel.reader.scanning.tokens import Kind, Token, Tokens, spelling, split, unbraced

_LONGEST_RUN = 8  # of digits and letters that may be several indices


def take(parser: Parser, shapes: Shapes, head: Token) -> Tokens:
    """Take the subscript after `_`: one token, or more where that spells a declared name."""
    stream = parser.stream
    if not stream:
        raise parser.unexpected()
    first = stream.peek()
    if first.kind not in (Kind.WORD, Kind.NUMBER):
        return unbraced([stream.take()])
    run = spelling(stream.identifier())
    declared = next((end for end in range(min(len(run), 80), 1, -1) if run[:end] in shapes.labels), 0)
    if len(run) > declared and first.kind is Kind.WORD and _is_state(parser, shapes, run):
        return stream.take_characters(len(run))
    digits = len(first.text) - len(first.text.lstrip("0123456789"))
    if declared >= max(digits, 2):
        return stream.take_characters(declared)
    if digits > 1 and _is_read_whole(parser, shapes, first.text[:digits], head):
        return stream.take_characters(digits)
    if first.kind is Kind.WORD and (parser.lexicon.counts(first.text) or not _may_begin(parser, shapes, first.text[0])):
        return stream.take_many(len(stream.identifier()) if not parser.lexicon.counts(first.text) else 1)
    return [stream.take_argument()]


def _is_state(parser: Parser, shapes: Shapes, text: str) -> bool:
    """Say whether a subscript is the name of a state, for an open index to take. An index of that name beats it."""
    is_open = (isinstance(slot, Index) and slot.name for each in shapes.patterns for slot in each.subscripts)
    return text in shapes.states and any(is_open) and not parser.lexicon.counts(text)


def _may_begin(parser: Parser, shapes: Shapes, letter: str) -> bool:
    """Say whether one letter is a whole subscript of this name."""
    return letter in shapes.labels or (1 in shapes.counts and parser.lexicon.shapes(letter) is not None)


def _is_read_whole(parser: Parser, shapes: Shapes, digits: str, head: Token) -> bool:
    r"""Tell `x_12` from TeX's `\lambda_12\mu`, which is `2 \lambda_1 \mu` when there is no `\lambda_{12}`."""
    if head.kind is Kind.WORD and not parser.is_latex:
        return True
    first = shapes.matching((whole(int(digits[0])),))
    if not first or digits[1] == "0" or shapes.counts - {0, 1}:
        return True
    value = (whole(int(digits[:18])),)
    # A family whose end is a size may be longer in this claim than it is by default.
    return any(_in_range(signature, value, {}) for signature in shapes.matching(value))


def bracket_is_index(parser: Parser, shapes: Shapes, head: Token) -> bool:
    """Say whether the square bracket that comes next holds subscripts, and not a factor."""
    bracket = parser.stream.peek()
    if not shapes.subscripted or not bracket.inner:
        return False
    if not (shapes.bare or any(not each.subscripts for each in shapes.signatures())):
        return True
    if bracket.gap:
        return False
    parts = split(bracket.inner)
    if len(parts) > 1 or spelling(bracket.inner[:2]) in shapes.labels:
        return True
    if 1 not in shapes.counts:
        return False
    if len(bracket.inner) == 1 and bracket.inner[0].kind is not Kind.GROUP:
        return bool(shapes.patterns) or only_counts(parser.lexicon, bracket.inner)
    counting = only_counts(parser.lexicon, bracket.inner)
    if counting and parser.is_latex and head.kind is not Kind.WORD:
        raise parser.two_readings("an index", "a factor in square brackets")
    is_plain = not parser.is_latex or (head.kind is Kind.WORD and len(head.text) > 1)
    return counting or (is_plain and bool(shapes.patterns))


def read(parser: Parser, stem: Stem, shapes: Shapes, tokens: Tokens, head: Token) -> Subscripts:
    """Return the one reading of the subscripts that fits a declaration."""
    parts = split(tokens)
    labels = [label(part) for part in parts]
    as_labels = tuple(whole(each) if isinstance(each, int) else each for each in labels)
    if tuple(labels) in shapes.fixed and not any(_is_bound(parser.lexicon, each) for each in labels):
        applied = _as_function(parser, shapes, labels) if parser.stream.peek().text == "(" else []
        return _the_only(parser, stem, shapes, applied, head) if applied else as_labels
    readings = _run_together(parser, shapes, str(labels[0])) if len(parts) == 1 and len(tokens) <= _LONGEST_RUN else []
    failure = None
    try:
        direct = tuple(_part(parser, shapes, parts, position) for position in range(len(parts)))
    except LimitError:
        raise
    except InputError as error:
        failure = error
    else:
        if _is_reading(parser.lexicon, shapes, direct, parts) and not (readings and _is_far_fetched(shapes, direct)):
            readings.insert(0, direct)
    if readings:
        return _the_only(parser, stem, shapes, readings, head)
    written = plain_text(Symbol(stem, as_labels))
    if tuple(labels) in shapes.fixed:
        if any(plain(str(each)) in parser.lexicon.running for each in labels):
            raise parser.error(f"{written} is declared as one name, so its subscript cannot run over a sum", head)
        return as_labels
    if failure and shapes.patterns and not all(str(each).isalnum() for each in labels):
        raise failure
    raise advice.undeclared(parser, written, stem, head, parser.stream.peek(), _for_subscripts(parser, shapes, labels))


def _for_subscripts(parser: Parser, shapes: Shapes, labels: list[int | str]) -> str:
    """Advise on a subscript that was meant as an index or a state, and so must not be declared as part of a name."""
    words = [each for each in labels if isinstance(each, str) and each not in shapes.states]
    is_numbered = bool(shapes.patterns) or any(each.isdecimal() for each in shapes.labels)
    indices = [each for word in words if set(word) <= set("ijkln") for each in word if not parser.lexicon.counts(each)]
    if is_numbered and indices:
        return f"the index {indices[0]} needs a sum over it, its range in `each`, or a value under [sizes]"
    if words and shapes.patterns and (near := nearest(words[0], sorted(shapes.states))):
        return f"did you mean the state {near}?"
    return ""


def _as_function(parser: Parser, shapes: Shapes, labels: list[int | str]) -> list[Subscripts]:
    """Return the readings of `q_{01}(t)` by `q[i, j](t)`, where `q_01` itself takes no argument."""
    if len(labels) > 1 or any(each.arguments or each.stem.suffix for each in shapes.fixed[tuple(labels)]):
        return []
    readings = _run_together(parser, shapes, str(labels[0]))
    return [reading for reading in readings if any(each.arguments for each in shapes.matching(reading))]


def _is_bound(lexicon: Lexicon, part: int | str) -> bool:
    if isinstance(part, int):
        return False
    name = plain(part)
    return name in lexicon.running or (name in lexicon.bound and name not in lexicon.vocabulary.sizes)


def _part(parser: Parser, shapes: Shapes, parts: list[list[Token]], position: int) -> Node | str:
    """Read one subscript: as a label if some declaration has that label in this place, else as a formula."""
    text = label(parts[position])
    if isinstance(text, int):
        return whole(text)
    if text.isdecimal() or _is_state(parser, shapes, text):
        return text
    if len(parts) > 1 and not _is_bound(parser.lexicon, text):
        slots = (each.subscripts for each in shapes.signatures() if len(each.subscripts) == len(parts))
        if any(each[position] == text for each in slots):
            return text
    return parser.formula(parts[position])


def _is_reading(lexicon: Lexicon, shapes: Shapes, reading: Subscripts, parts: list[list[Token]]) -> bool:
    """Say whether subscripts fit a declaration. Among names declared one by one, only a counter can choose."""
    found = shapes.matching(reading)
    formulas = [part for part, each in zip(parts, reading, strict=True) if literal(each) is None]
    return any(map(_is_pattern, found)) or (bool(found) and all(only_counts(lexicon, part) for part in formulas))


def _is_pattern(signature: Signature) -> bool:
    return any(isinstance(slot, Index) for slot in signature.subscripts)


def _is_far_fetched(shapes: Shapes, reading: Subscripts) -> bool:
    """Say whether one index is an unlikely reading of what may be two: `ij` as a product, say."""
    index = reading[0]
    if not isinstance(index, Product):
        return False
    return all(isinstance(each, Symbol) for each in index.factors) or not any(
        map(_is_pattern, shapes.matching(reading))
    )


def _run_together(parser: Parser, shapes: Shapes, text: str) -> list[Subscripts]:
    """Return the readings of `01`, `ij` or `1j` as several subscripts."""
    if not text.isalnum() or len(text) > _LONGEST_RUN:
        return []
    readings = []
    for count in sorted(shapes.counts - {0, 1}):
        for cuts in combinations(range(1, len(text)), count - 1):
            pieces = [text[start:end] for start, end in pairwise((0, *cuts, len(text)))]
            reading = tuple(_piece(parser.lexicon, piece, shapes.states) for piece in pieces)
            if shapes.matching(reading):
                readings.append(reading)
    return readings


def _piece(lexicon: Lexicon, text: str, states: frozenset[str]) -> Node | str:
    if text.isascii() and text.isdecimal() and (text == "0" or text[0] != "0"):
        return whole(int(text))
    shapes = lexicon.shapes(text)
    is_name = shapes and shapes.bare and (text not in states or lexicon.counts(text))
    return symbol_for(plain(text)) if is_name else text


def _the_only(parser: Parser, stem: Stem, shapes: Shapes, readings: list[Subscripts], head: Token) -> Subscripts:
    if len(readings) > 1:  # the numbers 0 and 1 beat a state named 01
        readings = [each for each in readings if not _has_state(shapes, each)] or readings
    if len(readings) > 1:
        sizes = parser.lexicon.vocabulary.sizes
        possible = [each for each in readings if any(_in_range(found, each, sizes) for found in shapes.matching(each))]
        readings = possible or readings
    if len(readings) > 1:
        raise parser.two_readings(Symbol(stem, readings[0]), Symbol(stem, readings[1]), head)
    return readings[0]


def _has_state(shapes: Shapes, reading: Subscripts) -> bool:
    """Say whether a reading fits only if an open index takes the name of a state."""
    return not replace(shapes, states=frozenset()).matching(reading)


def _in_range(signature: Signature, reading: Subscripts, sizes: Mapping[Name, int]) -> bool:
    """Say whether no subscript is known to lie outside its family."""
    for slot, part in zip(signature.subscripts, reading, strict=True):
        value = literal(part)
        if isinstance(slot, Index) and isinstance(value, int):
            low, high = (_whole_value(end, sizes) for end in (slot.low, slot.high))
            if (low is not None and value < low) or (high is not None and value > high):
                return False
    return True


def _whole_value(node: Node | None, sizes: Mapping[Name, int]) -> int | None:
    """Return the value of the end of a family, if it is a plain sum or product of numbers and sizes."""
    if isinstance(node, Number):
        return int(node.value)
    if isinstance(node, Symbol):
        return next((value for name, value in sizes.items() if symbol_for(name) == node), None)
    if not isinstance(node, Negative | Sum | Product):
        return None
    values = [_whole_value(child, sizes) for child in node.children()]
    known = [value for value in values if value is not None]
    if len(known) < len(values):
        return None
    return -known[0] if isinstance(node, Negative) else sum(known) if isinstance(node, Sum) else prod(known)
