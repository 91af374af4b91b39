"""Heaviside's expansion: a partial fraction c/(s - p)^(k + 1) is the transform of c t^k exp(p t)/k!."""

from math import factorial, prod

from symrel.algebra.core.atom import NONNEGATIVE, NONPOSITIVE, Variable
from symrel.algebra.core.domain import Domain
from symrel.algebra.core.exact import ONE, ZERO, Exact, exact, total
from symrel.algebra.core.factored import Factored, kept_factored, product
from symrel.algebra.elementary.choice import choose
from symrel.algebra.elementary.functions import cos, exp, power, sin
from symrel.algebra.elementary.gamma import binomial
from symrel.algebra.elementary.radicals import root
from symrel.algebra.elementary.univariate import evaluated, factors_in, modulo, monic, power_series
from symrel.algebra.inequalities.certainty import has_signs
from symrel.algebra.time.system import FREQUENCY, S
from symrel.errors import OutOfReachError, UndefinedError

# Stands for any root of a polynomial.
POLE = Variable("r", Domain.REAL, tag="pole")

# A coefficient, and the function of time that it multiplies.
Mode = tuple[Exact, Exact]


def partial_fractions(transform: Exact, time: Exact, discrete: bool) -> tuple[Exact, list[Exact]]:
    """Return the part of the function that is elementary, and the transforms of the other parts.

    Each of those has a power of one square-free polynomial as its denominator.

    >>> partial_fractions(1 / (S**2 * (S**3 + 2)), exact(Variable("t")), discrete=False)
    ((t)/(2), [(-s)/(2*s^3 + 4)])
    """
    modes: list[Mode] = []
    unsolved: dict[int, Exact] = {}
    try:
        for factor, multiplicity in factors_in(transform.denominator, FREQUENCY):
            found = _modes(transform, factor, multiplicity, time, discrete)
            if found is None:
                unsolved[multiplicity] = unsolved.get(multiplicity, ONE) * factor
            modes += found or []
        return _sum_of(modes), [principal_part(transform, factor**k, FREQUENCY) for k, factor in unsolved.items()]
    except UndefinedError as error:
        raise OutOfReachError("two poles of a transform coincide, though they are not written alike") from error


def principal_part(value: Exact, divisor: Exact, x: Variable) -> Exact:
    """Return the partial fractions of a rational function at the roots of a part of its denominator, as one."""
    return evaluated(modulo(value * divisor, divisor.coefficients(x), x), exact(x)) / divisor


def laurent_coefficients(transform: Exact, multiplicity: int, factor: Exact, pole: Exact) -> list[Exact]:
    """Return the coefficients of 1/(s - pole), 1/(s - pole)^2, ... at a root of a factor of the denominator."""
    cofactor = transform.denominator / factor**multiplicity
    if multiplicity == 1:
        at = {FREQUENCY: pole}
        slope = cofactor.replaced(at) * factor.partial(FREQUENCY).replaced(at)
        return power_series([transform.numerator.replaced(at)], [slope], 1)
    shift = {FREQUENCY: S + pole}
    near = factor.replaced(shift).coefficients(FREQUENCY)[1 : multiplicity + 1]
    bottom = cofactor.replaced(shift) * evaluated(near, S) ** multiplicity
    top = transform.numerator.replaced(shift)
    return power_series(top.coefficients(FREQUENCY), bottom.coefficients(FREQUENCY), multiplicity)[::-1]


def kernel(pole: Exact, degree: int, time: Exact, discrete: bool) -> Exact:
    """Return the function whose transform is 1/(s - pole)^(degree + 1)."""
    if not discrete:
        return time**degree / factorial(degree) * exp(pole * time)
    if not pole:
        return choose(time - degree, ZERO, ONE, ZERO)
    return binomial(time, exact(degree)) * power(pole, time) / pole**degree


def signless_root(square: Exact) -> Exact:
    """Return either square root of a value that is not negative, without absolute values."""
    outside = prod((factor ** (k // 2) for factor, k in square.factors()[1]), start=ONE)
    return outside * root(square / outside**2)


def _modes(transform: Exact, factor: Exact, multiplicity: int, time: Exact, discrete: bool) -> list[Mode] | None:
    polynomial = factor.coefficients(FREQUENCY)
    if len(polynomial) == 2:
        pole = -polynomial[0] / polynomial[1]
        coefficients = laurent_coefficients(transform, multiplicity, factor, pole)
        return [(c, kernel(pole, degree, time, discrete)) for degree, c in enumerate(coefficients)]
    if len(polynomial) > 3:
        return None
    constant, linear, _ = monic(polynomial)
    centre = -linear / 2
    square = centre**2 - constant
    real = has_signs(square, NONNEGATIVE)
    if not real and (discrete or not has_signs(square, NONPOSITIVE)):
        return None
    width = signless_root(square if real else -square)
    modes = []
    for degree, coefficient in enumerate(laurent_coefficients(transform, multiplicity, factor, exact(POLE))):
        u, v, *_ = (*modulo(coefficient, polynomial, POLE), ZERO, ZERO)
        even, odd = u + v * centre, v * square / width
        if real:
            modes += [(even + sign * odd, kernel(centre + sign * width, degree, time, discrete)) for sign in (1, -1)]
        else:
            envelope = 2 * kernel(centre, degree, time, discrete)
            modes += [(even, envelope * cos(width * time)), (odd, envelope * sin(width * time))]
    return modes


def _sum_of(modes: list[Mode]) -> Exact:
    """Add the modes. Many different gaps between poles stay factored, as their product would be too long."""
    gaps = {factor for coefficient, _ in modes for factor, _ in coefficient.denominator.factors()[1]}
    if any(isinstance(atom, Factored) for atom in product(gaps).atoms):
        modes = [(kept_factored(coefficient), function) for coefficient, function in modes]
    return total(coefficient * function for coefficient, function in modes)
