"""Functions of time that are given by a rational transform."""

from collections.abc import Callable, Sequence
from functools import cached_property
from math import comb

from flint import acb, acb_mat, arb, arb_mat

from symrel.algebra.core.atom import Function, Variable
from symrel.algebra.core.exact import ONE, ZERO, Exact, atoms_of, exact, total
from symrel.algebra.core.region import SignConstraint
from symrel.algebra.elementary.univariate import (
    divided,
    evaluated,
    factors_in,
    is_rational_in,
    modulo,
    multiplied,
    power_series,
    trimmed,
)
from symrel.algebra.time.partial_fractions import POLE, kernel, laurent_coefficients, partial_fractions
from symrel.algebra.time.propagation import evolved
from symrel.algebra.time.system import FREQUENCY, S
from symrel.errors import OutOfReachError, UndefinedError

# Up to this many steps, a value in discrete time is worked out at once.
_FEW_STEPS = 32
# Past these sizes, a value after many steps is left to balls.
_MOST_BITS, _MOST_TERMS = 100_000, 1_000_000


class TimeFunction(Function):
    """A solution of a linear equation with constant coefficients. The last operand is the time."""

    discrete: bool

    @property
    def time(self) -> Exact:
        """The last operand."""
        return self.operands[-1]

    @property
    def fraction(self) -> Exact:
        """The transform, a rational function of `S`."""
        raise OutOfReachError(f"{self!r} has no transform")

    def analytic_where(self, variable: Variable) -> list[SignConstraint] | None:
        return None if self.discrete and variable in self.time.variables else []

    def at(self, time: Exact) -> Exact:
        """Return the same function at another time."""
        return self.rebuilt([*self.operands[:-1], time])


class Inverse(TimeFunction):
    """The inverse transform of N/D, where D is monic. The operands are the coefficients of N and of D, and the time.

    It is an entire function of them, so parameters may be given values at which poles coincide.
    """

    deferred = True

    def __init__(self, *operands: Exact, discrete: bool) -> None:
        super().__init__(*operands, label=(discrete,))
        self.discrete = discrete

    @cached_property
    def fraction(self) -> Exact:
        top, bottom = _polynomials(self.operands)
        return top / bottom

    def rebuilt(self, operands: Sequence[Exact]) -> Exact:
        top, bottom = _polynomials(operands)
        return inverse(top / bottom, operands[-1], self.discrete)

    def derivative(self, slopes: Sequence[Exact]) -> Exact:
        if self.discrete and slopes[-1]:
            raise UndefinedError("a function of discrete time has no derivative in time")
        degree = len(slopes) // 2
        by_top, by_bottom = evaluated(slopes[:degree], S), evaluated(slopes[degree:-1], S)
        change = (by_top - self.fraction * by_bottom) / _polynomials(self.operands)[1]
        in_time = inverse(S * self.fraction - self.operands[degree - 1], self.time) if slopes[-1] else ZERO
        return inverse(change, self.time, self.discrete) + slopes[-1] * in_time

    def unfolded(self) -> Exact:
        steps = self.time.integer if self.discrete else None
        return self._closed_form if steps is None else self._after(steps)

    @cached_property
    def _closed_form(self) -> Exact:
        elementary, others = partial_fractions(self.fraction, self.time, self.discrete)
        sums = (RootSum(*_operands(other), self.time, discrete=self.discrete) for other in others if other)
        return elementary + total(map(exact, sums))

    def _after(self, steps: int) -> Exact:
        """Return the value after a whole number of steps, by squaring: s^steps is reduced modulo the denominator."""
        degree = len(self.operands) // 2
        bits = max(int(c).bit_length() for v in self.operands[:-1] for part in v.polynomials() for c in part.coeffs())
        symbols = len(atoms_of(self.operands))
        if steps * bits > _MOST_BITS or comb(steps * degree + symbols, symbols) > _MOST_TERMS:
            raise OutOfReachError(f"the exact value after {steps} steps is too long")
        modulus, result = [*self.operands[degree:-1], ONE], [ONE]
        for digit in f"{steps:b}":
            result = divided([ZERO] * int(digit) + multiplied(result, result), modulus)[1]
        return (divided(multiplied(result, self.operands[:degree]), modulus)[1] + [ZERO] * degree)[degree - 1]

    def ball(self, enclose: Callable[[Exact], arb]) -> arb:
        top, companion = self._companion()
        moved = evolved(arb_mat([list(map(enclose, row)) for row in companion]), enclose(self.time), self.discrete)
        return sum((enclose(c) * moved[k, len(top) - 1] for k, c in enumerate(top)), arb(0))

    def complex_ball(self, enclose: Callable[[Exact], acb]) -> acb:
        """Return a ball around the value at complex operands."""
        top, companion = self._companion()
        scaled = acb_mat([list(map(enclose, row)) for row in companion]) * enclose(self.time)
        if self.discrete or not all(entry.is_finite() for entry in scaled.entries()):
            return acb(arb.nan())
        moved = scaled.exp()
        return sum((enclose(c) * moved[k, len(top) - 1] for k, c in enumerate(top)), acb(0))

    def _companion(self) -> tuple[Sequence[Exact], list[list[Exact]]]:
        """Return N, and the companion matrix of D. Its state k is the function with transform s^k/D."""
        degree = len(self.operands) // 2
        rows = [[ONE if j == i + 1 else ZERO for j in range(degree)] for i in range(degree - 1)]
        return self.operands[:degree], [*rows, [-coefficient for coefficient in self.operands[degree:-1]]]

    def __repr__(self) -> str:
        return f"inverse({self.fraction}, {self.time})"


class RootSum(Inverse):
    """An inverse transform that is as closed as it gets: a sum over the roots of one polynomial."""

    deferred = False

    def rebuilt(self, operands: Sequence[Exact]) -> Exact:
        value = super().rebuilt(operands)
        return value.atom.unfolded() if isinstance(value.atom, Inverse) else value

    def summand(self) -> tuple[Exact, Exact]:
        """Return what is summed, and the polynomial over whose roots, both in `POLE`."""
        factors = factors_in(self.fraction.denominator, FREQUENCY)
        polynomial, pole = ONE, exact(POLE)
        for factor, _ in factors:
            polynomial *= factor
        coefficients = laurent_coefficients(self.fraction, factors[0][1], polynomial, pole)
        polynomial = polynomial.replaced({FREQUENCY: pole})
        if len(coefficients) == 1:
            coefficients = [self._shortest(coefficients[0], polynomial)]
        elif polynomial.atoms == (POLE,):
            coefficients = [evaluated(modulo(c, polynomial.coefficients(POLE), POLE), pole) for c in coefficients]
        return total(c * kernel(pole, k, self.time, self.discrete) for k, c in enumerate(coefficients)), polynomial

    def _shortest(self, residue: Exact, polynomial: Exact) -> Exact:
        """Put back the pole of a constant or of a linear term, if splitting it off made the residue longer."""
        pole = exact(POLE)
        slope, gap = polynomial.partial(POLE), pole - int(self.discrete)
        modulus = polynomial.coefficients(POLE)
        others = [evaluated(modulo(residue * slope * gap**k, modulus, POLE), pole) / (slope * gap**k) for k in (1, 2)]
        return min([residue, *others], key=lambda form: len(repr(form)))


def _polynomials(operands: Sequence[Exact]) -> tuple[Exact, Exact]:
    degree = len(operands) // 2
    return evaluated(operands[:degree], S), evaluated(operands[degree:-1], S) + S**degree


def _operands(transform: Exact) -> list[Exact]:
    if not is_rational_in(transform, FREQUENCY):
        raise OutOfReachError("only a rational transform can be inverted")
    top, bottom = (trimmed(part.coefficients(FREQUENCY)) for part in (transform.numerator, transform.denominator))
    if len(top) >= len(bottom):
        raise OutOfReachError("a transform that does not tend to 0 belongs to an impulse, not to a function")
    top += [ZERO] * (len(bottom) - 1 - len(top))
    return [coefficient / bottom[-1] for coefficient in (*top, *bottom[:-1])]


def check_steps(time: Exact) -> None:
    """Refuse a discrete time that is certainly not one of 0, 1, 2, ..."""
    if time.rational is not None and (time.integer is None or time.integer < 0):
        raise UndefinedError(f"discrete time counts whole steps from 0, so it cannot be {time}")


def inverse(transform: Exact, time: Exact, discrete: bool = False) -> Exact:
    """Return the function with a transform in `S`, at some time.

    >>> inverse(S / (S**2 - S - 1), exact(10), discrete=True)
    89
    """
    operands = _operands(transform)
    degree = len(operands) // 2
    if discrete:
        check_steps(time)
    if not any(operands[:degree]):
        return ZERO
    steps = time.integer if discrete or not time else None
    if steps is not None and steps <= _FEW_STEPS:
        return power_series(operands[:degree][::-1], [ONE, *operands[degree:][::-1]], steps + 1)[-1]
    atom = Inverse(*operands, time, discrete=discrete)
    return atom.unfolded() if degree == 1 and steps is None else exact(atom)
