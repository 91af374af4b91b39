"""The atom for a convergent series with no known closed form."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from flint import arb, ctx

from symrel.algebra.core import balls
from symrel.algebra.core.atom import ANY_SIGN, NONZERO, Function, Signs, Variable
from symrel.algebra.core.balls import PRECISIONS
from symrel.algebra.core.domain import Domain
from symrel.algebra.core.exact import Exact, exact, total
from symrel.algebra.elementary.complex_balls import BindingAtom, bound_variable
from symrel.algebra.elementary.substitution import substitute
from symrel.algebra.sequences.tails import TermExpander, tail_sum
from symrel.algebra.sequences.terms import canonical, free_factor, shifted
from symrel.errors import OutOfReachError, UndefinedError

# More bits than this take too long. A wider ball than was asked for is still a true one.
_HIGHEST_PRECISION = 160
_FEWEST_TERMS, _MOST_TERMS = 128, 1 << 15
# From here on, terms are added only while doubling their number narrows the tail eightfold.
_PATIENCE = 8192
_NEAREST = 4
# A value with fewer certain bits is limited by its tail, and a higher precision would not narrow it.
_FAIR = 60


class Series(BindingAtom):
    """Operands `term, low`: the sum of the term from `low` to infinity."""

    def __init__(self, bound: Variable, term: Exact, low: Exact) -> None:
        super().__init__(bound, term, low)
        self._known: arb | None = None

    def rebuilt(self, operands: Sequence[Exact]) -> Exact:
        return open_series(canonical(operands[0]), self.bound, operands[1])

    def signs(self, signs_of: Callable[[Exact], Signs]) -> Signs:
        signs = signs_of(self.operands[0])
        return ANY_SIGN if signs >= NONZERO else signs

    def __getstate__(self) -> dict[str, object]:
        return self.__dict__ | {"_known": None}

    def ball(self, enclose: Callable[[Exact], arb]) -> arb:
        if self.variables or ctx.prec < PRECISIONS[0]:
            return self._added_up(enclose)
        if self._known is None or (
            ctx.prec > PRECISIONS[0] and _FAIR < self._known.rel_accuracy_bits() < PRECISIONS[0]
        ):
            self._known = self._added_up(enclose)
        return self._known

    def _added_up(self, enclose: Callable[[Exact], arb]) -> arb:
        """Add the first terms, and bound the rest. Their number is doubled until that bound is narrow."""
        term, done = self.operands[0], enclose(self.operands[1]).unique_fmpz()
        if done is None:
            return arb.nan()
        box: Any = {atom: enclose(exact(atom)) for atom in term.atoms if self.bound not in atom.variables}
        box |= {variable: enclose(exact(variable)) for variable in self.variables}
        bits, head, best = min(ctx.prec, _HIGHEST_PRECISION) - 16, arb(0), arb.nan()
        low, count = int(done), _FEWEST_TERMS
        first = low
        while count <= _MOST_TERMS:
            start, count = first + first % 2 + count, 2 * count
            try:
                tail = tail_sum(TermExpander(self.bound, start, enclose).of(term))
            except (OutOfReachError, UndefinedError):
                continue
            if tail.is_finite():
                head += sum(balls.enclose(term, box | {self.bound: arb(k)}) for k in range(low, start))
                before, best, low = best, head + tail, start
                is_slow = count > _PATIENCE and 8 * best.rad() > before.rad()
                if is_slow or not best.is_finite() or tail.rad() <= head.rad() or best.rel_accuracy_bits() > bits:
                    break
        return best

    def relation(self, others: Sequence[Function]) -> Exact | None:
        """Write it through an earlier series whose terms are the same but for a shift and a constant factor."""
        term, low = self.operands
        for other in (one for one in others if isinstance(one, Series) and one.key < self.key):
            theirs, start = other.operands
            for shift in dict.fromkeys((start - low, *map(exact, range(-_NEAREST, _NEAREST + 1)))):
                with suppress(UndefinedError):
                    multiple = canonical(term / shifted(theirs, other.bound, exact(self.bound) + shift))
                    gap = (start - shift - low).integer
                    if self.bound in multiple.variables or gap is None or abs(gap) > _FEWEST_TERMS:
                        continue
                    own = total(substitute(term, {self.bound: low + j}) for j in range(gap))
                    spare = total(substitute(theirs, {other.bound: start + j}) for j in range(-gap))
                    return (exact(self) - own - multiple * (exact(other) - spare)).numerator
        return None

    def as_sympy(self, write: Callable[[Exact], Any]) -> Any:
        """Return SymPy's sum."""
        from sympy import Sum, oo

        return Sum(write(self.operands[0]), (write(exact(self.bound)), write(self.operands[1]), oo))


def open_series(term: Exact, index: Variable, low: Exact) -> Exact:
    """Return the atom, with constant factors outside so that multiples of one series are seen as such."""
    outside, bound = free_factor(term, index), replace(bound_variable("k", term), domain=Domain.INTEGER)
    return outside and outside * exact(Series(bound, shifted(term / outside, index, exact(bound)), low))
