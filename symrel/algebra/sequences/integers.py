"""Regions of whole-number variables, cut out by linear inequalities, and decided by Fourier-Motzkin elimination."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property, reduce
from math import gcd
from typing import Self

from symrel.algebra.core.atom import ANY_SIGN, NONNEGATIVE, NONZERO, NULL, Atom, Function, Signs, Variable
from symrel.algebra.core.domain import Domain
from symrel.algebra.core.exact import Exact, exact, monomial
from symrel.algebra.core.region import Region, SignConstraint
from symrel.algebra.core.signs import is_whole, raised, signs_of, times
from symrel.algebra.elementary.choice import Choice
from symrel.algebra.elementary.substitution import rewrite
from symrel.errors import OutOfReachError

# Coefficients by variable, and under None the constant, of a form that is not negative.
Inequality = dict[Atom | None, int]


class Split(Exception):
    """Work can go on only once it is known whether this linear form is negative or not."""

    def __init__(self, form: Exact) -> None:
        super().__init__(form)
        self.form = form


class UnsettledSignError(OutOfReachError):
    """The sign of a value is needed, and no split of the whole numbers settles it."""

    def __init__(self, value: Exact) -> None:
        super().__init__(f"the sign of {value} is not certain")
        self.value = value


def is_counter(atom: Atom) -> bool:
    """Say whether an atom is a whole-number variable."""
    return isinstance(atom, Variable) and atom.domain is Domain.INTEGER


def counters_in(value: Exact) -> frozenset[Variable]:
    """Return the whole-number variables of a value."""
    return frozenset(filter(is_counter, value.variables))


def is_linear(value: Exact) -> bool:
    """Say whether a value is a linear form in whole-number variables, with whole coefficients."""
    return is_whole(value) and value.polynomials()[0].total_degree() <= 1


@dataclass(frozen=True)
class Lattice(Region):
    """A region that draws every conclusion that its linear facts about whole numbers allow.

    >>> k, n = (exact(Variable(name, Domain.INTEGER)) for name in "kn")
    >>> Lattice().at_least(k - 1, n - k).holds(2 * n - k - 1)
    True
    """

    # What has been worked out: the signs of values, and the parts that further constraints cut out.
    _known_signs: dict[Exact, Signs] = field(default_factory=dict, init=False, compare=False, repr=False)
    _parts: dict[tuple[SignConstraint, ...], Self] = field(default_factory=dict, init=False, compare=False, repr=False)

    def given(self, *constraints: SignConstraint) -> Self:
        if constraints not in self._parts:
            self._parts[constraints] = super().given(*constraints)
        return self._parts[constraints]

    def at_least(self, *forms: Exact) -> Lattice:
        """Return the part where some linear forms are not negative."""
        return self.given(*(SignConstraint(form, NONNEGATIVE) for form in forms))

    def signs(self, value: Exact) -> Signs:
        if value not in self._known_signs:
            self._known_signs[value] = _signs(self, value)
        return self._known_signs[value]

    def holds(self, form: Exact) -> bool:
        """Say whether a linear form is at least 0 throughout, or below 0 throughout. If neither, ask for a split."""
        if not is_linear(form):
            raise OutOfReachError(f"{form} is not linear in the sizes and indices")
        signs = self.signs(form)
        if -1 in signs and signs & NONNEGATIVE:
            raise Split(form)
        return -1 not in signs

    def is_null(self, form: Exact) -> bool:
        """Say whether a linear form is 0 throughout, or nowhere. If neither, ask for a split."""
        return 0 in self.signs(form) and self.holds(form) and self.holds(-form)

    def sign(self, value: Exact) -> int:
        """Return the sign that a value has throughout, asking for splits where they may settle it."""
        if len(self.signs(value)) > 1:
            for factor, _ in value.factors()[1]:
                for part in [factor] if is_whole(factor) else coefficients_in_counters(factor):
                    for form, _ in part.factors()[1]:
                        if is_linear(form):
                            self.is_null(form)
                            self.holds(form)
        signs = self.signs(value)
        if len(signs) != 1:
            raise UnsettledSignError(value)
        return min(signs)

    def settled(self, value: Exact, *, counters_only: bool = False) -> Exact:
        """Return a value with the branch of every choice taken, or of those that go by whole numbers."""

        def branch(atom: Function) -> Exact | None:
            if not isinstance(atom, Choice) or (counters_only and not counters_in(atom.operands[0])):
                return None
            test = self.settled(atom.operands[0])
            branches = {atom.branch(sign) for sign in self.signs(test)}
            if len(branches) == 1:
                return branches.pop()
            if is_linear(test) and atom.branch(0) == atom.branch(-1):
                self.holds(test - 1)
            elif is_linear(test):
                self.holds(test)
            return atom.branch(self.sign(test))

        return rewrite(value, branch) if any(isinstance(atom, Choice) for atom in value.all_functions()) else value

    def solved(self) -> dict[Variable, Exact]:
        """Return the values of those variables that the linear constraints tie to a number, or to the others."""
        variables = sorted(
            {x for row in self.inequalities for x in row if isinstance(x, Variable)}, key=lambda x: x.key
        )
        point: dict[Variable, Exact] = {}
        for form in (*(one.value for one in self.constraints if is_linear(one.value)), *map(exact, variables)):
            rest = form.replaced(point)
            variable = next((x for x in variables if rest.partial(x) in (1, -1)), None)
            if variable is not None and self.signs(rest) == NULL:
                change = {variable: exact(variable) - rest / rest.partial(variable)}
                point = {x: value.replaced(change) for x, value in point.items()} | change
        return point

    def is_empty(self) -> bool:
        """Say whether the linear facts are certain to contradict each other."""
        return not _feasible(self.inequalities)

    @cached_property
    def inequalities(self) -> list[Inequality]:
        """The linear constraints, as forms that are not negative."""
        return [
            _row(direction * constraint.value - (0 not in constraint.signs))
            for constraint in self.constraints
            for direction in (1, -1)
            if is_linear(constraint.value) and -direction not in constraint.signs
        ]


def coefficients_in_counters(polynomial: Exact) -> list[Exact]:
    """Return the coefficients of a polynomial in its other atoms, which are polynomials in whole numbers."""
    return list(polynomial.collected([atom for atom in polynomial.atoms if not is_counter(atom)]).values())


def _signs(region: Lattice, value: Exact) -> Signs:
    signs = signs_of(value)
    if len(signs) == 1:
        return signs
    if is_linear(value):
        known = region.inequalities
        options = {1: [value - 1], 0: [value, -value], -1: [-value - 1]}
        found = frozenset(sign for sign, forms in options.items() if _feasible([*known, *map(_row, forms)]))
        is_excluded = any(
            constraint.signs == NONZERO and value in (constraint.value, -constraint.value)
            for constraint in region.constraints
        )
        return found - NULL if is_excluded or _steps_over_zero(_row(value)) else found
    constant, factors = value.factors()
    if len(factors) > 1 or factors[0][1] != 1 or constant != 1:
        by_factors = (raised(region.signs(factor), power) for factor, power in factors)
        return signs & reduce(times, by_factors, signs_of(exact(constant)))
    if not is_whole(value):
        signs &= _by_coefficients(region, value)
    return signs & Region(
        tuple(constraint for constraint in region.constraints if not is_linear(constraint.value))
    ).signs(value)


def _steps_over_zero(form: Inequality) -> bool:
    """Say whether a form has no whole zero, as 2 k - 1 has none."""
    return form.get(None, 0) % gcd(*(number for atom, number in form.items() if atom is not None)) != 0


def _by_coefficients(region: Lattice, polynomial: Exact) -> Signs:
    others = [atom for atom in polynomial.atoms if not is_counter(atom)]
    terms = [
        times(region.signs(coefficient), signs_of(monomial(dict(zip(others, powers, strict=True)))))
        for powers, coefficient in polynomial.collected(others).items()
    ]
    seen = frozenset().union(*terms)
    return ANY_SIGN if seen >= NONZERO else seen if all(0 in term for term in terms) else seen - NULL


def _row(form: Exact) -> Inequality:
    return {next(iter(powers), None): int(coefficient) for coefficient, powers in form.terms()}


def _feasible(inequalities: Iterable[Inequality]) -> bool:
    """Say whether inequalities may have a solution, by Fourier-Motzkin elimination.

    To eliminate x, each a x + f >= 0 is paired with each -b x + g >= 0 to give b f + a g >= 0, which is then divided by
    the gcd of its coefficients and rounded down. False is certain; True may miss that there is no whole solution.
    """
    rows = list(inequalities)
    variables = sorted({atom for row in rows for atom in row if atom is not None}, key=lambda atom: atom.key)
    rows += [{variable: 1} for variable in variables]
    for variable in variables:
        lower = [row for row in rows if row.get(variable, 0) > 0]
        upper = [row for row in rows if row.get(variable, 0) < 0]
        rows = [row for row in rows if not row.get(variable)]
        rows += [_eliminated(low, high, variable) for low in lower for high in upper]
        rows = list({frozenset(row.items()): row for row in rows}.values())
    return all(row.get(None, 0) >= 0 for row in rows)


def _eliminated(low: Inequality, high: Inequality, variable: Atom) -> Inequality:
    row = {key: low.get(key, 0) * -high[variable] + high.get(key, 0) * low[variable] for key in low.keys() | high}
    common = gcd(*(number for key, number in row.items() if key is not None)) or 1
    return {key: number // common for key, number in row.items() if number}
