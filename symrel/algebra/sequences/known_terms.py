"""The terms of sums and products that did not close, and how a later one is matched to them or shown."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

from symrel.algebra.core.atom import Variable
from symrel.algebra.core.domain import Domain
from symrel.algebra.core.exact import ONE, ZERO, Exact, exact
from symrel.algebra.elementary.functions import Exp, Power, power
from symrel.algebra.elementary.gamma import Factorial, factorial
from symrel.algebra.sequences.integers import counters_in, is_linear
from symrel.algebra.sequences.stretches import (
    Stretch,
    ends_of,
    indices_around,
    is_index,
)
from symrel.algebra.sequences.terms import (
    Operation,
    Running,
    RunningSum,
    UnevaluatedSum,
    canonical,
    free_factor,
    running_product,
    shifted,
)


@dataclass(frozen=True)
class KnownTerm:
    """A running sum or product that has been met, with the ends it had."""

    term: Exact
    index: Variable
    low: Exact
    high: Exact

    def alignments(self, term: Exact, stretch: Stretch, nudges: Sequence[int]) -> Iterator[Exact]:
        """Yield the ways that its index may go with that of a term: from either end, or as a subscript in it does."""
        k = exact(stretch.index)
        shifts = [self.low - stretch.low, self.high - stretch.high]
        mirrors = [self.high + stretch.low, self.low + stretch.high]
        ways = [(1, shifts[0]), (1, shifts[1]), (-1, mirrors[0]), (-1, mirrors[1]), (1, ZERO)]
        for own, other in product(_subscripts(self.term, self.index), _subscripts(term, stretch.index)):
            way = _inverse(own, self.index, other)
            ways.append((way.partial(stretch.index).integer or 0, way.replaced({stretch.index: ZERO})))
        # What was met inside another sum may speak of indices that mean nothing here.
        in_scope = indices_around(stretch.outside)
        for slope, offset in dict.fromkeys(ways):
            if {x for x in offset.variables | self.term.variables if is_index(x)} <= in_scope:
                yield from (slope * k + offset + nudge for nudge in nudges)


def _subscripts(term: Exact, index: Variable) -> list[Exact]:
    """Return the linear forms that go in step with an index, and that a term has as a subscript or as an end."""
    atoms = (atom for atom in term.functions if not isinstance(atom, (Exp, Power)))
    forms = (
        operand for atom in atoms for operand in (atom.operands[-1:] if isinstance(atom, Running) else atom.operands)
    )
    return list(dict.fromkeys(form for form in forms if is_linear(form) and form.partial(index) in (1, -1)))


def _inverse(form: Exact, index: Variable, value: Exact) -> Exact:
    """Return the index at which a linear form with slope 1 or -1 has a value."""
    return (value - form.replaced({index: ZERO})) * form.partial(index)


def as_written(operation: Operation, body: Exact, stretch: Stretch) -> Exact:
    """Return a sum or product for show, counted from the end that makes its term simplest."""
    index, low, high = stretch.index, stretch.low, stretch.high
    options = [(body, low, high)]
    options += [(shifted(body, index, high + first - exact(index)), first, high - low + first) for first in (ZERO, ONE)]
    for form in _subscripts(body, index) + [factor for factor, _ in body.factors()[1] if is_linear(factor)]:
        way = form * min(stretch.inside.signs(form) - {0}, default=1)
        if way.partial(index) in (1, -1) and -1 not in stretch.inside.signs(way):
            options.append((shifted(body, index, _inverse(way, index, exact(index))), *ends_of(way, stretch)))
    body, low, high = min(options, key=lambda option: (len(counters_in(option[0])), option[0].size))
    fixed = free_factor(body, index)
    outside = fixed if operation == "sum" and not fixed.functions else ONE
    return outside * UnevaluatedSum(operation, index, body, low, high).rebuilt([body / outside, low, high])


def _dummy_for(term: Exact) -> Variable:
    """Return an index that no running sum or product inside a term has."""
    inner = [int(atom.index.name) for atom in term.all_functions() if isinstance(atom, Running)]
    return Variable(str(max(inner, default=0) + 1), Domain.INTEGER, tag="running")


def new_known_term(term: Exact, stretch: Stretch) -> tuple[KnownTerm, Exact]:
    """Return a term as a known one, counted from where it depends on fewest other variables, and how it is counted."""
    dummy, k = _dummy_for(term), exact(stretch.index)
    m = exact(dummy)
    ways = [(k, m), (stretch.high - k, stretch.high - m), (k - stretch.low, stretch.low + m)]
    for form in _subscripts(term, stretch.index):
        ways.append((form, _inverse(form, stretch.index, m)))
    options = [(shifted(term, stretch.index, back), way) for way, back in ways]
    body, way = min(options, key=lambda option: len(counters_in(option[0])))
    return KnownTerm(body, dummy, *ends_of(way, stretch)), way


def as_running_sum(known: KnownTerm, way: Exact, stretch: Stretch) -> Exact:
    least, most = ends_of(way, stretch)
    return exact(RunningSum(known.term, known.index, most)) - exact(RunningSum(known.term, known.index, least - 1))


def as_running_product(known: KnownTerm, way: Exact, stretch: Stretch) -> Exact:
    least, most = ends_of(way, stretch)
    return running_product(known.term, known.index, most) / running_product(known.term, known.index, least - 1)


def binomial_kernel(term: Exact, stretch: Stretch) -> tuple[KnownTerm, list[tuple[Exact, Exact]]] | None:
    """Return z^k / ((k + a)! (b - k)!), with its whole sum by the binomial theorem, if a term is of that kind."""
    index, k = stretch.index, exact(stretch.index)
    cores = [atom.operands[0] for atom in term.denominator.functions if isinstance(atom, Factorial)]
    rising, falling = ([core for core in cores if core.partial(index) == slope] for slope in (1, -1))
    if len(rising) != 1 or len(falling) != 1 or -1 in stretch.outside.signs(rising[0] + falling[0]):
        return None
    geometric = ONE
    for factor, multiple in term.factors()[1]:
        geometric *= factor**multiple if isinstance(factor.atom, (Exp, Power)) else ONE
    ratio = canonical(shifted(geometric, index, k + 1) / geometric)
    first, last, size = k - rising[0], k + falling[0], rising[0] + falling[0]
    if counters_in(ratio) or (ratio == -1 and any(map(is_index, size.variables))):
        return None
    whole = canonical(
        shifted(geometric, index, first) * stretch.outside.settled(power(1 + ratio, size)) / factorial(size)
    )
    dummy = _dummy_for(term)
    kernel = shifted(geometric / (factorial(rising[0]) * factorial(falling[0])), index, exact(dummy))
    return KnownTerm(kernel, dummy, stretch.low, stretch.high), [(first - 1, ZERO), (last, whole)]
