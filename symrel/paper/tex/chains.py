"""Which lines of a display make one equation. Where the page does not show it, the lines get a fault."""

from collections.abc import Iterator
from dataclasses import replace
from enum import Enum, auto
from itertools import pairwise

from symrel.paper.tex.rows import OPERATORS, RELATIONS, Row, unpunctuated
from symrel.paper.tex.source import TexToken, written_at

_CURE = "write the operator at the end of the line above, or end that line with a comma"
_DOUBTFUL = f"a line may go on with the equation above it or begin another; {_CURE}"
_SIDE_BY_SIDE = "a line goes on with one of several relations that stand side by side; give each its own lines"
_SET_IN = r" \\ \quad "
_BETWEEN = (r"\vdots", "and", "or")


class _Tie(Enum):
    """How a line stands to the one above it."""

    NONE = auto()  # it begins another equation
    SIDE = auto()  # it goes on with an unfinished side
    STEP = auto()  # it begins with a relation, and so takes a chain further
    QUALIFIER = auto()  # it gives a range, or says what a name stands for
    DOUBT = auto()


def equations_in(rows: list[Row]) -> Iterator[Row]:
    """Yield each equation of a display, whole."""
    chains: list[list[Row]] = []
    qualifiers: list[Row] = []  # for each chain, the lines that qualify it
    rows = _with_words_as_prose(rows)
    for row, after in zip(rows, [*rows[1:], Row([])], strict=False):
        if row.prose in ("where", "with") and not row.is_cited and row.pieces:
            row = replace(row, pieces=written_at(row.pieces[0], r"\text{where } ") + row.pieces, prose=None)
        is_qualified = bool(qualifiers and qualifiers[-1].pieces)
        above = qualifiers[-1] if is_qualified else chains[-1][-1] if chains else None
        tie = _tie(above, row, after) if above else _Tie.NONE
        if is_qualified and tie is _Tie.STEP and not _is_a_definition(qualifiers[-1]):
            chains[-1][-1:] = [chains[-1][-1].followed_by(qualifiers[-1], _SET_IN), row]
            qualifiers[-1] = Row([])
        elif above and is_qualified and tie is not _Tie.DOUBT and (tie is not _Tie.NONE or _defines_more(above, row)):
            qualifiers[-1] = above.followed_by(row)
        elif tie is _Tie.QUALIFIER:
            qualifiers[-1] = row
        elif tie is _Tie.SIDE:
            chains[-1][-1] = chains[-1][-1].followed_by(row)
        elif tie is _Tie.STEP:
            chains[-1].append(row)
        else:
            if tie is _Tie.DOUBT:
                chains[-1][-1], row = chains[-1][-1].spoilt(_DOUBTFUL), row.spoilt(_DOUBTFUL)
            chains.append([row])
            qualifiers.append(Row([]))
    for chain, qualifier in zip(chains, qualifiers, strict=True):
        if not _is_a_definition(qualifier) and any(_is_a_condition(row.split_off_tail()[1]) for row in chain):
            yield from _steps([*chain[:-1], chain[-1].followed_by(qualifier, _SET_IN)])  # each step has its own range
        else:
            yield from _qualified(list(_steps(chain)), qualifier)


def runs_on(above: Row, row: Row) -> bool:
    """Say whether an operator or a bracket shows that a line cannot stand without the one above."""
    is_unsigned = row.first in OPERATORS and (row.first not in "+-" or not row.has_relation)
    return above.last in OPERATORS | RELATIONS or is_unsigned or row.closes_a_bracket


def ends_in_a_range(row: Row) -> bool:
    """Say whether an equation has a range after it, or might be taken for one."""
    tail = row.split_off_tail()[1]
    return row.looks_like_a_range or (_is_a_condition(tail) and not _is_a_definition(tail))


def _with_words_as_prose(rows: list[Row]) -> list[Row]:
    r"""Take a line that has only `and` or `\vdots` for text between two equations."""
    kept: list[Row] = []
    prose = None
    for row, after in zip(rows, [*rows[1:], Row([])], strict=False):
        is_apart = kept and not runs_on(kept[-1], after) and after.first not in OPERATORS | RELATIONS
        if is_apart and len(row.visible) == 1 and not row.labels and any(one.text in _BETWEEN for one in row.pieces):
            prose = row.first
        else:
            kept.append(replace(row, prose=row.prose or prose))
            prose = None
    return kept


def _tie(above: Row, row: Row, after: Row) -> _Tie:
    is_ended = above.last in (",", ";", ".")
    if not row.visible:
        return _Tie.SIDE
    if (row.qualifier and not _opens_with_a_heading(above, row)) or _is_its_range(above, row):
        return _Tie.QUALIFIER
    if row.first in RELATIONS:
        return _Tie.STEP if above.has_relation or above.qualifier else _Tie.SIDE
    may_be_a_left_side = above.has_relation and not row.has_relation and after.first in RELATIONS
    is_outdented = not row.is_indented and any(piece.text == "&" for piece in above.pieces)
    if may_be_a_left_side and row.first == "-" and is_outdented and above.is_cited:
        return _Tie.NONE
    if runs_on(above, row):
        return _Tie.SIDE
    if row.first in OPERATORS and not is_ended:
        return _tie_of_a_signed_relation(above, row)
    if is_ended or row.prose is not None:
        return _Tie.NONE
    is_set_in = _is_set_in(above, row)
    if above.has_relation and row.has_relation:
        return _Tie.DOUBT if is_set_in and not (above.is_cited and row.is_cited) else _Tie.NONE
    if may_be_a_left_side and (above.is_cited or is_outdented):
        return _Tie.DOUBT if row.is_indented else _Tie.NONE
    return _Tie.DOUBT if above.is_cited and row.is_cited and not is_set_in else _Tie.SIDE


def _opens_with_a_heading(above: Row, row: Row) -> bool:
    r"""Say whether the words that begin a line belong to its own equation, as in `\text{for } n = 1: A = p`."""
    has_colon = any(mark.text == ":" and after.text != "=" for mark, after in pairwise(row.visible[2:]))
    return has_colon or bool(above.labels and row.labels and not _is_a_definition(row))


def _is_set_in(above: Row, row: Row) -> bool:
    """Say whether a line begins further right than the left side above it."""
    return row.is_indented and (not above.is_indented or above.first in RELATIONS)


def _tie_of_a_signed_relation(above: Row, row: Row) -> _Tie:
    """Tie a line such as `+ c = d`, whose sign may be an operator or that of a first term."""
    if not above.has_relation or _is_set_in(above, row):
        return _Tie.SIDE
    stands_alone = row.has_left_column or (above.is_cited and row.is_cited)
    return _Tie.NONE if row.first == "-" and stands_alone else _Tie.DOUBT


def _is_its_range(above: Row, row: Row) -> bool:
    """Say whether a line has the look of a range, and neither the number nor the place of an equation."""
    if not (above.has_relation and row.looks_like_a_range) or above.last in (".", *OPERATORS, *RELATIONS):
        return False
    if row.prose is not None or row.first in OPERATORS or (above.labels and row.labels):
        return False
    shares_a_number = not (above.is_cited and row.is_cited)
    return _is_set_in(above, row) or (shares_a_number and (above.last == "," or not row.has_left_column))


def _defines_more(qualifier: Row, row: Row) -> bool:
    """Say whether a line goes on with the list that a qualifier began."""
    is_listed = row.first == "and" or (_is_a_definition(qualifier) and qualifier.last != ".")
    return len(qualifier.visible) == 1 or (is_listed and not row.is_cited)


def _is_a_definition(row: Row) -> bool:
    return row.qualifier in ("where", "with") and any(sign.text == "=" for sign in row.signs)


def _steps(chain: list[Row]) -> Iterator[Row]:
    """Yield an equation for each number of a chain. One that begins with `=` gets the left side it stands under."""
    if any(_has_several_relations(row) for row in chain[:-1]):
        chain = [row.spoilt(_SIDE_BY_SIDE) for row in chain]
    steps = [[chain[0]]]
    last_cited = max((position for position, row in enumerate(chain) if row.is_cited), default=0)
    for position, row in enumerate(chain[1:], 1):
        if any(each.is_cited for each in steps[-1]) and (position <= last_cited or row.prose is not None):
            steps.append([])
        steps[-1].append(row)
    left: list[TexToken] = []
    all_equal, condition = True, Row([])
    for rows in steps:
        whole = rows[0]
        for row in rows[1:]:
            whole = whole.followed_by(row)
        heads, tails = zip(*(row.split_off_tail() for row in rows), strict=True)
        own = [tail for tail in tails if _is_a_condition(tail)]
        if condition.pieces and not own:
            whole = replace(whole, pieces=unpunctuated(whole.pieces)).followed_by(condition, r", \quad ")
        yield Row(left).followed_by(whole, " ")
        condition = own[-1] if own else condition
        all_equal &= all(sign.text == "=" for head in heads for sign in head.signs)
        if not all_equal and heads[-1].signs:
            left = unpunctuated(heads[-1].pieces[heads[-1].signs[-1].end :])
        elif not left and heads[0].signs:
            left = unpunctuated(heads[0].pieces[: heads[0].signs[0].start])


def _has_several_relations(row: Row) -> bool:
    tail = row.split_off_tail()[1]
    return bool(tail.signs) and not _is_a_condition(tail)


def _is_a_condition(tail: Row) -> bool:
    return bool(tail.qualifier) or tail.looks_like_a_range


def _qualified(steps: list[Row], qualifier: Row) -> Iterator[Row]:
    """Give each step of a chain its qualifier. A definition with a label of its own is an equation too."""
    is_own = bool(qualifier.labels and steps[-1].labels) and _is_a_definition(qualifier)
    unlabelled = Row(qualifier.pieces)
    yield from (step.followed_by(unlabelled) for step in steps[:-1])
    yield steps[-1].followed_by(unlabelled if is_own else qualifier)
    if is_own:
        word = next(k for k, piece in enumerate(qualifier.pieces) if piece.text.lower() == qualifier.qualifier)
        rest = qualifier.pieces[word + 1 :]
        yield replace(qualifier, pieces=rest[next((k + 1 for k, one in enumerate(rest) if one.text == "}"), 0) :])
