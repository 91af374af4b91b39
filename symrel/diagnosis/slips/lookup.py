"""Finding a subformula by its numerical value, in a table of candidates."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from math import inf

from flint import arb

from symrel.diagnosis.screening.sites import Edit, Site
from symrel.diagnosis.slips.edits import takes_a_factor, takes_a_term, with_factor, with_term, wrong_symbol
from symrel.diagnosis.slips.needs import Needs
from symrel.formula import tree
from symrel.formula.compose import added, multiplied, negated

_ROUNDING = 1e-11
_LOOKUPS_PER_UNIT = 4


class Lookup:
    """Pieces by their value at one probe: the second, if there is one, since the first is full of coincidences."""

    def __init__(self, needs: Needs) -> None:
        self._needs, self._place = needs, min(1, len(needs.probes) - 1)
        self._rows: list[tuple[float, float, tree.Node]] = []
        self._magnitudes: list[float] = []

    def add(self, pieces: Iterable[tree.Node]) -> None:
        """Take in the pieces that have a value other than 0 or 1."""
        for piece in pieces if self._needs.probes else ():
            value = float(self._needs.probes[self._place].value(piece).mid())
            if 0 < abs(value) < inf and abs(value - 1) > _ROUNDING:
                self._rows.append((abs(value), value, piece))
        self._rows.sort(key=lambda row: row[0])
        self._magnitudes = [row[0] for row in self._rows]

    def edits(self, site: Site) -> Iterator[Edit]:
        """Yield the pieces that give a site the value it needs: in its place, as a factor or divisor, or as a term."""
        if (balls := self._balls(site)) is None:
            return
        needed, present = balls
        if isinstance(site.node, tree.Symbol) and not site.is_side:
            yield from (wrong_symbol(site, one) for one in self._near(needed) if isinstance(one, tree.Symbol))
        if takes_a_factor(site) and not _is_a_bare_number(site):
            for dividing, ratio in ((False, needed / present), (True, present / needed)):
                factors = (one for one in self._near(ratio) if not isinstance(one, tree.Negative))
                yield from (with_factor(site, factor, dividing=dividing) for factor in factors)
        if takes_a_term(site) and (not _is_a_bare_number(site) or site.node == tree.whole(1)):
            yield from (with_term(site, term) for term in self._near(needed - present))

    def edits_in_two_pieces(self, site: Site) -> Iterator[Edit]:
        """Yield a missing term that is a product of two pieces, and a missing bracket that is a sum of two."""
        if (balls := self._balls(site)) is None or _is_a_bare_number(site):
            return
        needed, present = balls
        self._needs.probes[0].effort.left -= len(self._rows) // _LOOKUPS_PER_UNIT
        gap, ratio = float((needed - present).mid()), float((needed / present).mid())
        for _, value, piece in self._rows:
            if takes_a_term(site) and (site.is_side or isinstance(site.node, tree.Sum)):
                yield from (with_term(site, multiplied([piece, other])) for other in self._at(gap / value))
            if takes_a_factor(site) and not site.role and not needed.contains(0):
                yield from (with_factor(site, added([piece, other])) for other in self._at(ratio - value))

    def _balls(self, site: Site) -> tuple[arb, arb] | None:
        needed = self._needs.of(site)
        return None if needed is None else (needed[self._place], self._needs.probes[self._place].value(site.node))

    def _near(self, ball: arb) -> Iterator[tree.Node]:
        return self._at(float(ball.mid()), float(ball.rad())) if ball > 0 or ball < 0 else iter(())

    def _at(self, value: float, radius: float = 0) -> Iterator[tree.Node]:
        """Yield the pieces with a value, and minus those with the opposite one."""
        radius += abs(value) * _ROUNDING
        if 0 < abs(value) < inf:
            first = bisect_left(self._magnitudes, abs(value) - radius)
            for _, own, piece in self._rows[first : bisect_right(self._magnitudes, abs(value) + radius)]:
                yield piece if (own > 0) == (value > 0) else negated(piece)


def _is_a_bare_number(site: Site) -> bool:
    """To build on a side that is a number would be to replace it."""
    return site.is_side and isinstance(site.node, tree.Number)
