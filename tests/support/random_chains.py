"""Random small chains, and their measures by Cramer's rule in SymPy."""

from dataclasses import dataclass

import sympy
from hypothesis import strategies
from sympy.polys.matrices import DomainMatrix

from symrel.algebra.core.atom import Variable
from symrel.algebra.core.exact import ZERO, Exact, exact
from symrel.models.model import Model

FIELD = sympy.ZZ.frac_field(*sympy.symbols("a b s"))
A, B, S = FIELD.gens
ATOMS = tuple(Variable(name) for name in "abs")
NUMBERS = [FIELD.one, FIELD.one * 2, FIELD.one / 3, FIELD.one * 7 / 2]
KINDS_OF_RATES = [NUMBERS, [FIELD.one], [A], [A, B], [A, 2 * A, B, A + B], [A, B / 2, FIELD.one, A / (A + B), A * B]]


def as_exact(value) -> Exact:
    """Return an element of FIELD as an exact value."""
    a, b, s = map(exact, ATOMS)
    top, bottom = (
        sum((int(c) * a**i * b**j * s**k for (i, j, k), c in part.terms()), ZERO) for part in (value.numer, value.denom)
    )
    return top / bottom


def cramer(matrix, column):
    """Solve a square system by determinants."""
    size = len(column)

    def determinant(rows):
        return DomainMatrix(rows, (size, size), FIELD).det()

    whole = determinant(matrix)
    return [
        determinant([[*row[:k], entry, *row[k + 1 :]] for row, entry in zip(matrix, column, strict=True)]) / whole
        for k in range(size)
    ]


@dataclass
class Chain:
    """A chain as a dense matrix over FIELD, self-loops included."""

    weights: list
    initial: list
    discrete: bool

    @property
    def states(self):
        return range(len(self.weights))

    def model(self) -> Model:
        *rates, initial = ({j: as_exact(w) for j, w in enumerate(row) if w} for row in (*self.weights, self.initial))
        return Model("chain", self.discrete, [str(i) for i in self.states], rates, initial, frozenset(self.states))

    def discounted(self, reward, stopped=frozenset()):
        """Return initial . (s - Q)^-1 . reward, where Q is the generator with the stopped states made absorbing."""
        matrix = [[FIELD.zero if i in stopped else -w for w in self.weights[i]] for i in self.states]
        for i, row in enumerate(matrix):
            row[i] += S - sum(row)
        return sum(chance * x for chance, x in zip(self.initial, cramer(matrix, reward), strict=True))

    def indicator(self, states):
        return [FIELD.one if i in states else FIELD.zero for i in self.states]


def at_zero(value):
    """Return the value at s = 0, or None at a pole."""
    top, bottom = (part.subs(2, 0) for part in (value.numer, value.denom))
    return FIELD.field.new(top, bottom) if bottom else None


@strategies.composite
def chains(draw, largest=4):
    """Draw a chain of any shape: reducible, periodic, absorbing, reversible or lumpable."""
    size = draw(strategies.integers(1, largest))
    rates = draw(strategies.sampled_from(KINDS_OF_RATES))
    entry = strategies.sampled_from(rates + [FIELD.zero] * draw(strategies.integers(1, len(rates) + 1)))
    weights = [[draw(entry) for _ in range(size)] for _ in range(size)]
    discrete = draw(strategies.booleans())
    if discrete:
        weights = [[w / sum(row) for w in row] if any(row) else row for row in weights]
    initial = [FIELD.zero] * size
    for share in draw(strategies.sampled_from([[FIELD.one], [A / (A + 1), 1 / (A + 1)], [FIELD.one / 2] * 2])):
        initial[draw(strategies.integers(0, size - 1))] += share
    return Chain(weights, initial, discrete)


def subsets(chain):
    """Draw a set of the chain's states."""
    return strategies.frozensets(strategies.sampled_from(chain.states))
