"""Cutting a display into pieces, each of which holds one relation or one range."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from symrel.displays.words import (
    FOR,
    KEYWORDS,
    PUNCTUATION,
    RELATION_SIGNS,
    begins_an_operand,
    ends_an_operand,
)
from symrel.reader.names.heads import variable_name
from symrel.reader.parser import Parser
from symrel.reader.scanning.layout import QUAD, THIN, WIDE
from symrel.reader.scanning.tokens import Gap, Kind, Token, Tokens, spaced_as, split

_WITH_LIMITS = (r"\sum", r"\prod", r"\int", r"\lim")


@dataclass(frozen=True)
class Piece:
    """A relation or a range, with the keyword before it. `line` counts the lines that begin with a piece."""

    tokens: Tokens
    keyword: str
    line: int
    begins_line: bool


def is_relation_sign(token: Token) -> bool:
    """Say whether a token joins the sides of a relation or a range."""
    return token.kind is Kind.SIGN and token.text in RELATION_SIGNS


class Cutter:
    """Finds where one piece ends and the next begins: at a keyword, and at one place between two relation signs."""

    def __init__(self, parser: Parser) -> None:
        self._parser = parser
        self._doubts = parser.doubts
        self._joined: list[Token] = []

    def pieces(self, tokens: Tokens) -> list[Piece]:
        """Return the pieces of a display that has no words left."""
        pieces: list[Piece] = []
        line = 0
        starts = [position for position, token in enumerate(tokens) if token.text in KEYWORDS]
        for start, end in pairwise([0, *starts, len(tokens)]):
            stretch = tokens[start:end]
            keyword = stretch[0] if stretch and stretch[0].text in KEYWORDS else None
            for part in self._parts(_tidied(stretch[1:] if keyword else stretch), keyword):
                begins_line = Gap.LINE in (part[0].gap, keyword and keyword.gap)
                line += begins_line
                if pieces and not begins_line and not keyword:
                    self._refuse_stray_line(part)
                # The grammar refuses a chain with a wide gap in it, as it cannot know that this has been looked at.
                closed = [token._replace(gap=Gap.SPACE) if token in self._joined else token for token in part]
                pieces.append(Piece(closed, keyword.text if keyword else "", line, begins_line or not pieces))
                keyword = None
            if keyword:
                raise self._parser.error("something is missing after this word", keyword)
        return pieces

    def _refuse_stray_line(self, tokens: Tokens) -> None:
        r"""Refuse `a &= b, & c &= d \\ &= e`: the second line may go on with either relation."""
        for before, token in pairwise(tokens):
            if token.gap is Gap.LINE and ends_an_operand(before) and (token.column or is_relation_sign(token)):
                raise self._parser.two_readings(
                    "a line that goes on with the first relation above", "with the last", token
                )

    def _parts(self, tokens: list[Token], keyword: Token | None) -> Iterator[Tokens]:
        signs = [position for position, token in enumerate(tokens) if is_relation_sign(token)]
        cuts = [0]
        if signs and keyword and keyword.text == FOR and (cut := _after_bare_names(tokens[: signs[0]])):
            cuts.append(cut)
        for left, right in pairwise(signs):
            beyond = next((position for position in signs if position > right), len(tokens))
            if cut := self._cut(tokens[left + 1 : right], tokens[left], tokens[right], tokens[right + 1 : beyond]):
                cuts.append(left + 1 + cut)
        for start, end in pairwise([*cuts, len(tokens)]):
            if part := _tidied(tokens[start:end]):
                yield part

    def _cut(self, side: Tokens, left: Token, right: Token, beyond: Tokens) -> int:
        """Return where the next piece begins in what stands between two relation signs, or 0 if they are one chain."""
        marks = [k for k in range(1, len(side)) if _is_after_punctuation(side, k)]
        singularities = [
            k for k in range(1, len(side)) if side[k].gap >= Gap.WIDE and _is_seam(side, k) and k not in marks
        ]
        if marks:
            return _among_commas(side, marks, singularities)
        if singularities:
            return self._at_a_gap(side, singularities, right)
        return self._at_a_sign(side, left, right) or self._at_a_narrow_gap(side, right, beyond)

    def _at_a_gap(self, side: Tokens, singularities: list[int], right: Token) -> int:
        cut = singularities[-1]
        is_on_one_line = all(token.gap is not Gap.LINE for token in (*side[cut + 1 :], right))
        if not is_on_one_line or any(_apartness(side[other]) >= _apartness(side[cut]) for other in singularities[:-1]):
            raise self._parser.two_readings("one chain", "two relations", side[cut])
        is_slight = side[cut].gap is Gap.WIDE and side[cut].width < QUAD
        is_indented = side[cut].gap is Gap.LINE and side[cut].width >= WIDE and not right.column
        if (is_slight or is_indented) and right.text in ("=", r"\approx") and not self._doubts.choose(True):
            self._joined += [side[seam] for seam in singularities]
            return 0
        return cut

    def _at_a_sign(self, side: Tokens, left: Token, right: Token) -> int:
        """Find a plus or minus after a gap, which may go on with a sum or begin the next relation."""
        signs = [k for k in range(1, len(side)) if side[k].text in ("+", "-") and ends_an_operand(side[k - 1])]
        cut = next((k for k in reversed(signs) if side[k].gap >= Gap.WIDE), 0)
        if not cut or any(token.gap is Gap.LINE for token in (*side[cut + 1 :], right)):
            return 0
        sign = side[cut]
        if sign.gap is not Gap.LINE:
            is_spaced_alike = cut + 1 < len(side) and side[cut + 1].gap >= Gap.WIDE
            if sign.text == "+" or is_spaced_alike:
                return 0
            if sign.column or sign.width >= QUAD:
                raise self._parser.two_readings("one chain", "a second relation that begins with this sign", sign)
        elif left.column and right.column and not sign.column and sign.width < WIDE:
            return cut
        elif sign.width >= WIDE:
            return 0
        elif sign.centred and sign.text == "-":
            return cut if self._doubts.choose(True) else 0
        elif sign.centred:
            raise self._parser.two_readings("a line that goes on with the sum above", "a relation of its own", sign)
        return cut if self._doubts.choose(False) else 0

    def _at_a_narrow_gap(self, side: Tokens, right: Token, beyond: Tokens) -> int:
        r"""Find a gap such as `\;`, which is as usual between factors as it is before a range."""
        singularities = [k for k in range(1, len(side)) if self._is_spaced(side[k]) and _is_seam(side, k)]
        if not singularities:
            return 0
        cut = max(reversed(singularities), key=lambda k: side[k].width)
        ends = (side[cut:], beyond)
        is_bound = right.text not in ("=", r"\approx") and any(map(variable_name, ends)) and max(map(len, ends)) < 4
        if not is_bound and not side[cut].width and right.text != r"\in":
            return 0
        if is_bound and side[cut].width != THIN and side[cut].width > right.width:
            raise self._parser.two_readings("a factor", r"a range (put a comma or \quad before it)", side[cut])
        return cut if right.text == r"\in" or self._doubts.choose(False) else 0

    def _is_spaced(self, token: Token) -> bool:
        """Say whether space shows before a token. Text from a PDF has one blank for a gap of any width."""
        return token.width > 0 or (bool(token.gap) and not self._parser.is_latex)


def _tidied(tokens: Tokens) -> list[Token]:
    """Drop the punctuation at both ends, after other punctuation, and before the next sign of a chain."""
    kept: list[Token] = []
    mark: Token | None = None
    for token in tokens:
        if token.text in PUNCTUATION and token.kind is Kind.SIGN:
            mark = spaced_as(mark, token) if mark else token
        elif mark:
            is_needed = bool(kept) and not (is_relation_sign(token) and token.gap is Gap.LINE)
            kept += [mark] if is_needed else []
            kept.append(spaced_as(mark, token) if mark.gap >= Gap.WIDE else token)
            mark = None
        else:
            kept.append(token)
    return kept


def _apartness(token: Token) -> tuple[Gap, float]:
    return token.gap, token.width


def _is_seam(side: Tokens, position: int) -> bool:
    """Say whether one operand ends here and another begins, as they do not after a sum sign or before `dt`."""
    before, token = side[position - 1], side[position]
    if not ends_an_operand(before) or not begins_an_operand(token):
        return False
    if before.text == "*" and (position < 2 or side[position - 2].text != "^"):
        return False
    head = position - 1
    while head > 1 and side[head - 1].text in ("^", "_"):
        head -= 2
    is_differential = token.lettered and token.text[0] == "d" and any(each.text == r"\int" for each in side[:position])
    return side[head].text not in _WITH_LIMITS and not is_differential


def _is_after_punctuation(side: Tokens, position: int) -> bool:
    """Say whether an item begins here. The comma of `0,5 = x` and the point of `pump.mttf` begin none."""
    mark, token = side[position - 1], side[position]
    if mark.kind is not Kind.SIGN or mark.text not in PUNCTUATION:
        return False
    if mark.text == ".":
        return token.gap >= Gap.WIDE
    return bool(token.gap) or not (token.kind is Kind.NUMBER and side[position - 2].kind is Kind.NUMBER)


def _among_commas(side: Tokens, marks: list[int], singularities: list[int]) -> int:
    r"""Find the cut in `1, 2, \ldots, t`, in `x, \lambda, \mu` and in `x \quad \lambda, \mu`."""
    if (
        singularities
        and singularities[-1] > marks[-1]
        and _apartness(side[singularities[-1]]) > _apartness(side[marks[-1]])
    ):
        return singularities[-1]
    *earlier, cut = sorted([*marks, *(seam for seam in singularities if seam < marks[-1])])
    for start in reversed(earlier):
        is_last_value = start > 1 and side[start - 2].text == r"\ldots" and start in marks
        is_listed = cut in marks and variable_name(side[start : cut - 1]) and variable_name(side[marks[-1] :])
        if not is_listed or is_last_value or _apartness(side[cut]) > max(_apartness(side[start]), (Gap.SPACE, WIDE)):
            break
        cut = start
    return cut


def _after_bare_names(side: Tokens) -> int:
    r"""Return where the relation begins in `\forall t: R(t)`, or 0 if all of this is the left side of a range."""
    for position in reversed(range(1, len(side))):
        is_after_mark = side[position - 1].text in PUNCTUATION
        is_apart = side[position].gap >= Gap.WIDE or side[position - 1].text == ":"
        names = split(side[: position - is_after_mark])
        if (is_apart or (is_after_mark and not variable_name(side[position:]))) and all(map(variable_name, names)):
            return position
    return 0
