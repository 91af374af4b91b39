"""The displayed equations of a LaTeX manuscript, with their labels and lines."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from symrel.errors import InputError, Place
from symrel.formula.reader.spellings import SIGNS, SILENT, WIDE_SPACES
from symrel.formula.reader.tokens import COMPARISONS
from symrel.paper.tex.expansion import Expansion
from symrel.paper.tex.source import Piece, joined

_DISPLAY = re.compile(
    r"\\begin\{(?P<name>(?:(?P<rows>align|flalign|alignat|gather|eqnarray|IEEEeqnarray)"
    r"|equation|multline|dmath|displaymath)\*?)\}"
)
_ROW_OPTIONS = re.compile(r"\*?(\[\s*-?[\d.]*\s*(pt|em|ex|mm|cm|in|\\[a-z]+)\s*\])?")
_SIZING = re.compile(r"\\(m?left|m?right|[bB]igg?[lr]?)")
_JOINING = ("+", "-", "*", "/", r"\cdot")


@dataclass(frozen=True)
class Equation:
    """One displayed equation, with the author's macros expanded and all its lines joined."""

    label: str | None
    numbered: bool
    text: str
    place: Place


@dataclass(frozen=True)
class Manuscript:
    """The equations of a LaTeX file and of those that it inputs, in order, and all the files that were read."""

    equations: tuple[Equation, ...]
    inputs: tuple[Path, ...]


def read_manuscript(path: str | Path) -> Manuscript:
    """Find the equations of a LaTeX file. Nothing in it is run, and no file outside its folder is read."""
    expansion = Expansion(Path(path))
    pieces = iter(expansion)
    equations: list[Equation] = []
    for piece in pieces:
        if piece.text == r"\end{document}" and piece.file == str(Path(path)):
            break
        display = _DISPLAY.fullmatch(r"\begin{displaymath}" if piece.text == r"\[" else piece.text)
        if display:
            expansion.in_maths = True
            body = _body(pieces, piece, display["name"])
            expansion.in_maths = False
            numbered = not display["name"].endswith("*") and display["name"] != "displaymath"
            rows = _split_rows(body) if display["rows"] else [body]
            equations += _equations([row for part in rows if (row := _row(part, numbered)).visible or row.labels])
    return Manuscript(tuple(equations), expansion.files)


def _body(pieces: Iterator[Piece], begin: Piece, name: str) -> list[Piece]:
    end = r"\]" if begin.text == r"\[" else rf"\end{{{name}}}"
    body: list[Piece] = []
    for piece in pieces:
        if piece.text == end:
            has_columns = name.startswith(("alignat", "IEEEeqnarray"))
            return body[next((k + 1 for k, each in enumerate(body) if each.text == "}"), 0) :] if has_columns else body
        body.append(piece)
    raise InputError(f"{begin.text} has no {end}", begin.place)


def _outermost(pieces: list[Piece]) -> Iterator[tuple[int, str]]:
    """Yield the position and the usual spelling of each piece that is in no braces or inner environment."""
    depth = 0
    for position, piece in enumerate(pieces):
        depth -= piece.text == "}" or piece.text.startswith(r"\end{")
        if not depth:
            yield position, SIGNS.get(piece.text, piece.text)
        depth += piece.text == "{" or piece.text.startswith(r"\begin{")


def _split_rows(body: list[Piece]) -> Iterator[list[Piece]]:
    start = 0
    for position, text in _outermost(body):
        if text == "\\\\":
            yield body[start:position]
            start = position + 1
            options = _ROW_OPTIONS.match("".join(piece.text for piece in body[start : start + 10]))
            length = options.end() if options else 0
            while length > 0:
                length -= len(body[start].text)
                start += 1
    yield body[start:]


@dataclass
class _Row:
    """A line of a display, or several that hold one stretch of a formula."""

    pieces: list[Piece]
    numbered: bool
    labels: list[str] = field(default_factory=list)
    visible: list[Piece] = field(default_factory=list)
    relations: list[str] = field(default_factory=list)
    may_hold_next_left_side: bool = False

    @property
    def first(self) -> str:
        """Return the first sign or word."""
        return SIGNS.get(self.visible[0].text, self.visible[0].text) if self.visible else ""

    @property
    def last(self) -> str:
        """Return the last sign or word."""
        return SIGNS.get(self.visible[-1].text, self.visible[-1].text) if self.visible else ""

    @property
    def is_cited(self) -> bool:
        """Say whether it has a number or a label."""
        return self.numbered or bool(self.labels)

    @property
    def is_indented(self) -> bool:
        """Say whether the first column is empty."""
        return next((piece.text for piece in self.pieces if piece.text != " "), "") in ("&", *WIDE_SPACES)

    def extend(self, other: "_Row") -> None:
        """Add the next line."""
        if self.pieces and other.pieces:
            self.pieces += [other.pieces[0]._replace(text=text) for text in (" ", "\\\\", " ")]
        self.pieces += other.pieces
        self.numbered |= other.numbered
        self.labels += other.labels
        self.visible += other.visible
        self.relations += other.relations


def _row(pieces: list[Piece], numbered: bool) -> _Row:
    row, tagged = _Row([], numbered), False
    for piece in pieces:
        if piece.text.startswith(r"\label{"):
            row.labels.append(piece.text[len(r"\label{") : -1])
        elif piece.text.startswith(r"\tag{"):
            tagged = True
        elif piece.text in (r"\nonumber", r"\notag", r"\IEEEnonumber"):
            row.numbered = False
        elif not piece.text.startswith((r"\intertext{", r"\shortintertext{")):
            row.pieces.append(piece)
    row.numbered |= tagged
    row.visible = _visible(row.pieces)
    row.relations = [text for _, text in _outermost(row.pieces) if text in COMPARISONS]
    return row


_UNSEEN = SILENT | WIDE_SPACES | {"\\ ", "\\\\"}


def _visible(pieces: list[Piece]) -> list[Piece]:
    r"""Leave out what prints nothing. The point of `\right.` is no full stop, and that of `\left.` begins no line."""
    marks = [piece for piece in pieces if piece.text not in " &{}" and piece.text not in _UNSEEN]
    sizing = {position for position, piece in enumerate(marks) if _SIZING.fullmatch(piece.text)}
    unseen = sizing | {position for position, piece in enumerate(marks) if piece.text == "." and position - 1 in sizing}
    return [piece for position, piece in enumerate(marks) if position not in unseen]


def _runs_on(before: _Row, row: _Row) -> bool:
    """Say whether a line goes on with the side that the line before it left unfinished."""
    if not before.relations or not row.relations or before.last in (*_JOINING, *COMPARISONS):
        return before.last not in (",", ";", ".") or row.first in _JOINING
    # A minus may also begin a new equation.
    return row.first in _JOINING and (row.first != "-" or (row.is_indented and not before.is_indented))


def _may_be_a_left_side(before: _Row, row: _Row, after: _Row) -> bool:
    """Say whether a line between a numbered equation and a line that begins with `=` could begin an equation."""
    is_between = bool(before.relations) and before.is_cited and not row.relations and after.first in COMPARISONS
    is_joined = before.last in (*_JOINING, *COMPARISONS) or row.first in _JOINING
    is_outdented = not row.is_indented and any(piece.text == "&" for piece in before.pieces)
    return is_between and (not is_joined or (row.first == "-" and is_outdented))


def _equations(rows: list[_Row]) -> Iterator[Equation]:
    chains: list[list[_Row]] = []
    for row, after in zip(rows, [*rows[1:], _Row([], False)], strict=False):
        if chains and _may_be_a_left_side(chains[-1][-1], row, after) and not row.is_indented:
            chains.append([row])
        elif chains and _runs_on(before := chains[-1][-1], row):
            before.may_hold_next_left_side = _may_be_a_left_side(before, row, after)
            before.extend(row)
        elif chains and row.first in COMPARISONS:
            chains[-1].append(row)
        else:
            chains.append([row])
    for chain in chains:
        yield from _steps(chain)


def _steps(chain: list[_Row]) -> Iterator[Equation]:
    """Yield an equation for each number of a chain. One that begins with `=` gets the left side it stands under."""
    steps = [chain[0]]
    last_cited = max((position for position, row in enumerate(chain) if row.is_cited), default=0)
    for position, row in enumerate(chain[1:], 1):
        # Where it is not certain which equation a line belongs to, the reader gets both, and refuses them.
        if steps[-1].is_cited and position <= last_cited and not chain[position - 1].may_hold_next_left_side:
            steps.append(row)
        else:
            steps[-1].extend(row)
    left, all_equal = "", True
    for step in steps:
        if step.visible:
            text = f"{left} {joined(step.pieces)}".strip()
            labels: list[str | None] = [*step.labels] or [None]
            yield from (Equation(label, step.numbered, text, step.visible[0].place) for label in labels)
        signs = [position for position, text in _outermost(step.pieces) if text in COMPARISONS]
        all_equal &= set(step.relations) == {"="}
        if signs and not all_equal:
            left = joined(step.pieces[signs[-1] + 1 :]).rstrip(",. ")
        elif signs and not left:
            left = joined(step.pieces[: signs[0]]).rstrip("& ")
