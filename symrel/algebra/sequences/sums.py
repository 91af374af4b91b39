"""Sums and products between linear forms: closed where they close, else written in as few running ones as will do."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from math import prod

from symrel.algebra.core.atom import Variable
from symrel.algebra.core.domain import Domain
from symrel.algebra.core.exact import ONE, ZERO, Exact, exact, monomial, total
from symrel.algebra.core.signs import is_whole
from symrel.algebra.elementary.functions import Exp, Factorial, Power, exp, factorial, power
from symrel.algebra.sequences.alignment import aligned
from symrel.algebra.sequences.gosper import is_rational_in, telescope
from symrel.algebra.sequences.integers import Lattice, Split, counters_in, is_linear
from symrel.algebra.sequences.stretches import Stretch, Term, ends_of, indices_around, is_index, stretches
from symrel.algebra.sequences.terms import (
    Operation,
    Running,
    RunningSum,
    UnevaluatedSum,
    canonical,
    is_nonzero,
    is_regular,
    need,
    running_product,
    shifted,
    value_at,
)
from symrel.errors import OutOfReachError

_SPELT_OUT = 200


@dataclass(frozen=True)
class _Known:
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


class Sums:
    """The sums and products of one proof. If they are for `show`, those that do not close are left as written.

    >>> n = exact(Variable("n", Domain.INTEGER))
    >>> Sums().total(lambda k, region: k, ONE, n, Lattice())
    (n^2 + n)/(2)
    """

    def __init__(self, letters: Sequence[str] = "kjilmr", *, show: bool = False) -> None:
        self.letters, self.show = letters, show
        self._sums: list[_Known] = []
        self._anchors: dict[Exact, list[tuple[Exact, Exact]]] = {}
        self._products: list[_Known] = []

    def total(self, term: Term, low: Exact, high: Exact, region: Lattice) -> Exact:
        """Return the sum of a term from `low` to `high`, which is 0 if there is none."""
        return total(stretches(low, high, region, self.letters, lambda one: self._combined("sum", term, one)))

    def product(self, term: Term, low: Exact, high: Exact, region: Lattice) -> Exact:
        """Return the product of a term from `low` to `high`, which is 1 if there is none."""
        parts = stretches(low, high, region, self.letters, lambda one: self._combined("product", term, one))
        return prod(parts, start=ONE)

    def aligned(self, value: Exact, region: Lattice) -> Exact:
        """Write running sums whose ends are a few steps apart through one of them, or through a known value."""
        return aligned(value, self._anchors, region)

    def _combined(self, operation: Operation, term: Term, stretch: Stretch) -> Exact:
        length = (stretch.high - stretch.low + 1).integer
        if length is not None and length <= _SPELT_OUT:
            region = stretch.outside
            values = [canonical(region.settled(term(stretch.low + step, region))) for step in range(length)]
            return total(values) if operation == "sum" else prod(values, start=ONE)
        body = canonical(stretch.inside.settled(term(exact(stretch.index), stretch.inside)))
        fixed = _without(body, stretch.index)
        if not _quietly_regular(fixed, stretch.outside) or not body:
            # A factor that is taken out must have a value, which is only certain if there is a term.
            if not body and operation == "sum":
                return ZERO
            if not stretch.outside.holds(stretch.high - stretch.low):
                return ZERO if operation == "sum" else ONE
        value = canonical(self._sum(body, stretch) if operation == "sum" else self._product(body, stretch))
        if _is_closed(value):
            return value
        if self._anchors and _is_closed(closed := self.aligned(value, stretch.outside)):
            return closed
        return _written(operation, body, stretch) if self.show else value

    def _sum(self, body: Exact, stretch: Stretch) -> Exact:
        moving = [atom for atom in body.numerator.functions if stretch.index in atom.variables]
        parts = []
        for powers, coefficient in body.numerator.collected(moving).items():
            piece = coefficient * monomial(dict(zip(moving, powers, strict=True))) / body.denominator
            fixed = _without(piece, stretch.index)
            need(is_regular(piece / fixed, stretch.inside, as_printed=True), "a term of a sum may have no value")
            parts.append(fixed * self._sum_of_one_kind(piece / fixed, stretch))
        return total(parts)

    def _sum_of_one_kind(self, term: Exact, stretch: Stretch) -> Exact:
        if (value := self._by_telescoping(term, stretch)) is not None:
            return value
        if (value := self._by_parts(term, stretch)) is not None:
            return value
        if len(fractions := _partial_fractions(term, stretch)) > 1:
            return total(weight * self._sum_of_one_kind(1 / pole, stretch) for weight, pole in fractions)
        if binomial := _binomial_kernel(term, stretch):
            kernel, anchors = binomial
            self._sums.append(kernel)
            self._anchors.setdefault(kernel.term, anchors)
            if (value := self._by_telescoping(term, stretch)) is not None:
                return value
        for known in self._sums:
            for way in known.alignments(term, stretch, (0, 1, -1, 2, -2)):
                multiple = canonical(term / shifted(known.term, known.index, way))
                if stretch.index not in multiple.variables and _quietly_regular(multiple, stretch.outside):
                    return multiple * _running_sum(known, way, stretch)
        known, way = _new(term, stretch)
        self._sums.append(known)
        return _running_sum(known, way, stretch)

    def _by_telescoping(self, term: Exact, stretch: Stretch) -> Exact | None:
        index, region = stretch.index, stretch.outside
        alike = [
            (known, way, other)
            for known in self._sums
            for way in known.alignments(term, stretch, (0,))
            if is_rational_in(canonical((other := shifted(known.term, known.index, way)) / term), index)
        ]
        found = telescope(term, [other for _, _, other in alike], index)
        if found is None:
            return None
        antidifference, constants = found
        used = [(constant, *one) for constant, one in zip(constants, alike, strict=True) if constant]
        if not all(is_regular(c, region) and is_regular(other, stretch.inside) for c, _, _, other in used):
            return None
        # If it is regular at one end, the regular terms make it so all the way to the other.
        first, last = (value_at(antidifference, index, end, region) for end in (stretch.low, stretch.high + 1))
        if first is None or last is None:
            return None
        return last - first + total(c * _running_sum(known, way, stretch) for c, known, way, _ in used)

    def _by_parts(self, term: Exact, stretch: Stretch) -> Exact | None:
        """Sum a running sum times a term that telescopes, by Abel's summation."""
        index, k, low, high = stretch.index, exact(stretch.index), stretch.low, stretch.high
        moving = [atom for atom in term.functions if isinstance(atom, Running) and index in atom.variables]
        if len(moving) != 1 or not isinstance(inner := moving[0], RunningSum) or index in inner.term.variables:
            return None
        weight, slope = term / exact(inner), inner.end.partial(index)
        found = telescope(weight, [], index) if slope in (1, -1) and inner not in weight.atoms else None
        if found is None or not _quietly_regular(weight, stretch.inside):
            return None
        first, last = (value_at(found[0], index, end, stretch.outside) for end in (low, high + 1))
        step = slope * shifted(inner.term, inner.index, inner.end + int(slope == -1))
        if first is None or last is None or not _quietly_regular(step, stretch.inside.at_least(k - low - 1)):
            return None
        rest = self.total(lambda at, _: shifted((found[0] - first) * step, index, at), low + 1, high, stretch.outside)
        return (last - first) * shifted(exact(inner), index, high) - rest

    def _product(self, body: Exact, stretch: Stretch) -> Exact:
        fixed = _without(body, stretch.index)
        need(is_regular(body / fixed, stretch.inside, as_printed=True), "a factor of a product may have no value")
        if counters_in(fixed):
            need(is_nonzero(fixed, stretch.outside), "a factor of a product may be zero")
        constant, factors = (body / fixed).factors() if body else (1, [])
        moving = (self._product_of_factor(factor, stretch) ** multiple for factor, multiple in factors)
        return prod(moving, start=power(fixed * constant, stretch.high - stretch.low + 1))

    def _product_of_factor(self, factor: Exact, stretch: Stretch) -> Exact:
        index, atom, length = stretch.index, factor.atom, stretch.high - stretch.low + 1
        if isinstance(atom, (Exp, Power)) and (isinstance(atom, Exp) or index not in atom.operands[0].variables):
            exponent = self._sum(atom.operands[-1], stretch)
            return exp(exponent) if isinstance(atom, Exp) else power(atom.operands[0], exponent)
        if isinstance(atom, Power) and index not in atom.operands[1].variables and is_whole(atom.operands[1]):
            return power(self._product(atom.operands[0], stretch), atom.operands[1])
        if is_linear(factor) and factor.partial(index) in (1, -1):
            sign = stretch.inside.sign(factor)
            least, most = ends_of(sign * factor, stretch)
            need(sign != 0 and stretch.outside.holds(least - 1), "a factor of a product may be zero")
            return power(exact(sign), length) * factorial(most) / factorial(least - 1)
        for known in self._products:
            for way in known.alignments(factor, stretch, (0, 1, -1, 2, -2)):
                multiple = factor / shifted(known.term, known.index, way)
                if multiple.rational is not None:
                    return power(multiple, length) * _running_product(known, way, stretch)
        known, way = _new(factor, stretch)
        mirrored = shifted(known.term, known.index, -exact(known.index))
        try:
            is_sound = is_nonzero(known.term, stretch.outside) and is_nonzero(mirrored, stretch.outside)
        except Split:
            is_sound = False
        need(is_sound, "a factor of a product may be zero")
        self._products.append(known)
        return _running_product(known, way, stretch)


def _is_closed(value: Exact) -> bool:
    return not any(isinstance(atom, Running) for atom in value.all_functions())


def _written(operation: Operation, body: Exact, stretch: Stretch) -> Exact:
    """Return a sum or product for show, counted from the end that makes its term simplest."""
    index, low, high = stretch.index, stretch.low, stretch.high
    options = [(body, low, high)]
    options += [(shifted(body, index, high + first - exact(index)), first, high - low + first) for first in (ZERO, ONE)]
    for form in _subscripts(body, index) + [factor for factor, _ in body.factors()[1] if is_linear(factor)]:
        way = form * min(stretch.inside.signs(form) - {0}, default=1)
        if way.partial(index) in (1, -1) and -1 not in stretch.inside.signs(way):
            options.append((shifted(body, index, _inverse(way, index, exact(index))), *ends_of(way, stretch)))
    body, low, high = min(options, key=lambda option: (len(counters_in(option[0])), option[0].size))
    fixed = _without(body, index)
    outside = fixed if operation == "sum" and not fixed.functions else ONE
    return outside * exact(UnevaluatedSum(operation, index, body / outside, low, high))


def _without(value: Exact, index: Variable) -> Exact:
    """Return the product of the factors of a value that are free of an index."""
    constant, factors = value.factors()
    return prod((factor**k for factor, k in factors if index not in factor.variables), start=exact(constant))


def _quietly_regular(value: Exact, region: Lattice) -> bool:
    try:
        return is_regular(value, region)
    except (Split, OutOfReachError):
        return False


def _dummy_for(term: Exact) -> Variable:
    """Return an index that no running sum or product inside a term has."""
    inner = [int(atom.index.name) for atom in term.all_functions() if isinstance(atom, Running)]
    return Variable(str(max(inner, default=0) + 1), Domain.INTEGER, tag="running")


def _new(term: Exact, stretch: Stretch) -> tuple[_Known, Exact]:
    """Return a term as a known one, counted from where it depends on fewest other variables, and how it is counted."""
    dummy, k = _dummy_for(term), exact(stretch.index)
    m = exact(dummy)
    ways = [(k, m), (stretch.high - k, stretch.high - m), (k - stretch.low, stretch.low + m)]
    for form in _subscripts(term, stretch.index):
        ways.append((form, _inverse(form, stretch.index, m)))
    options = [(shifted(term, stretch.index, back), way) for way, back in ways]
    body, way = min(options, key=lambda option: len(counters_in(option[0])))
    return _Known(body, dummy, *ends_of(way, stretch)), way


def _running_sum(known: _Known, way: Exact, stretch: Stretch) -> Exact:
    least, most = ends_of(way, stretch)
    return exact(RunningSum(known.term, known.index, most)) - exact(RunningSum(known.term, known.index, least - 1))


def _running_product(known: _Known, way: Exact, stretch: Stretch) -> Exact:
    least, most = ends_of(way, stretch)
    return running_product(known.term, known.index, most) / running_product(known.term, known.index, least - 1)


def _partial_fractions(term: Exact, stretch: Stretch) -> list[tuple[Exact, Exact]]:
    """Return weights and linear forms whose quotients add up to a term, if its poles are simple and stay apart."""
    k = exact(stretch.index)
    poles = [factor for factor, multiple in term.factors()[1] if multiple == -1 and stretch.index in factor.atoms]
    if term.functions or not all(is_linear(pole) and pole.partial(stretch.index) in (1, -1) for pole in poles):
        return []
    fractions = [(shifted(term * pole, stretch.index, k - pole / pole.partial(stretch.index)), pole) for pole in poles]
    is_whole_term = total(weight / pole for weight, pole in fractions) == term
    return fractions if is_whole_term and all(_quietly_regular(w, stretch.outside) for w, _ in fractions) else []


def _binomial_kernel(term: Exact, stretch: Stretch) -> tuple[_Known, list[tuple[Exact, Exact]]] | None:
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
    return _Known(kernel, dummy, stretch.low, stretch.high), [(first - 1, ZERO), (last, whole)]
