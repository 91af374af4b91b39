"""Clearing denominators: from exact values to the integers or polynomials that elimination works on, and back."""

from collections.abc import Iterable, Mapping

from flint import fmpq, fmpz

from symrel.algebra.core.exact import Exact, atoms_of, ring
from symrel.algebra.solving.fraction_free import Entry, Equation

Ratio = tuple[Entry, Entry]


class Ring:
    """The polynomials in the atoms of some values, or the integers if they have none.

    Values are looked up by identity, as a chain has many transitions that share few rates.
    """

    def __init__(self, values: Iterable[Exact]) -> None:
        self._values = {id(value): value for value in values}
        self.atoms = atoms_of(self._values.values())
        self.one: Entry = ring(len(self.atoms)).constant(1) if self.atoms else fmpz(1)
        self._ratios = {key: self._split(value) for key, value in self._values.items()}
        self._whole = {key: top for key, (top, bottom) in self._ratios.items() if top and bottom == self.one}

    def _split(self, value: Exact) -> Ratio:
        if self.atoms or value.rational is None:
            return value.polynomials(self.atoms)
        return value.rational.p, value.rational.q

    def holds(self, value: Exact) -> bool:
        """Say whether all the atoms of a value are the ring's."""
        return all(atom in self.atoms for atom in value.atoms)

    def ratio(self, value: Exact) -> Ratio:
        """Return the numerator and denominator of a value in the ring's atoms."""
        return self._ratios.get(id(value)) or self._split(value)

    def cleared(self, row: Mapping[int, Exact]) -> tuple[Equation, Entry]:
        """Return the numerators of some values over their least common denominator, and that denominator."""
        whole = self._whole
        if all(id(value) in whole for value in row.values()):
            return {column: whole[id(value)] for column, value in row.items()}, self.one
        return self.over_one_denominator({column: self.ratio(value) for column, value in row.items() if value})

    def over_one_denominator(self, ratios: Mapping[int, Ratio]) -> tuple[Equation, Entry]:
        """Return the numerators of some ratios over their least common denominator, and that denominator."""
        common = one = self.one
        for _, bottom in ratios.values():
            if bottom != one and bottom != common:
                common = common * (bottom / common.gcd(bottom))
        tops = {key: top if bottom == common else top * (common / bottom) for key, (top, bottom) in ratios.items()}
        return tops, common

    def quotient(self, top: Entry, bottom: Entry) -> Exact:
        """Return top/bottom in lowest terms."""
        return Exact.quotient(self.atoms, top, bottom) if self.atoms else Exact(fmpq(top, bottom))

    def total(self, entries: Iterable[Entry]) -> Entry:
        """Add many entries, in pairs, so that the work is not quadratic."""
        layer = list(entries) or [self.one * 0]
        while len(layer) > 1:
            layer = [a + b for a, b in zip(layer[::2], layer[1::2], strict=False)] + layer[len(layer) // 2 * 2 :]
        return layer[0]
