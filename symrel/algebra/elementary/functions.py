"""The elementary functions of exact values."""

from collections.abc import Callable, Mapping, Sequence
from math import gcd, prod

from flint import arb, fmpq, fmpz

from symrel.algebra.core.atom import (
    ANY_SIGN,
    NEGATIVE,
    NONNEGATIVE,
    NONPOSITIVE,
    NONZERO,
    POSITIVE,
    Atom,
    Entire,
    Function,
    Signs,
    Variable,
)
from symrel.algebra.core.exact import ONE, ZERO, Exact, exact, monomial, total
from symrel.algebra.core.region import SignConstraint
from symrel.algebra.core.signs import is_whole, signs_of, times
from symrel.algebra.elementary.choice import NoValue, choose
from symrel.algebra.elementary.radicals import Radical, root, signed_factors
from symrel.errors import UndefinedError
from symrel.limits import enforce

# exp(k u) is written exp(u)^k up to this k, so that arithmetic sees the commonest relations.
_LARGEST_MULTIPLE = 64
# A power of a number near 1 is left as it stands past so many bits, if its logarithm is no larger than this.
_MOST_BITS_NEAR_ONE = 3_000_000
_LARGEST_LOGARITHM = 100_000
# A root of a number is a polynomial of its degree, which past this is too slow to reduce.
_HIGHEST_ROOT = 1000


class Exp(Entire):
    """The exponential of the operand, whose leading coefficient is negative."""

    def rebuilt(self, operands: Sequence[Exact]) -> Exact:
        return exp(operands[0])

    def derivative(self, slopes: Sequence[Exact]) -> Exact:
        return exact(self) * slopes[0]

    def ball(self, enclose: Callable[[Exact], arb]) -> arb:
        return enclose(self.operands[0]).exp()

    def signs(self, signs_of: Callable[[Exact], Signs]) -> Signs:
        return POSITIVE

    def signs_below_one(self, signs_of: Callable[[Exact], Signs]) -> Signs:
        return signs_of(-self.operands[0])


class Log(Function):
    """The natural logarithm of the operand."""

    def rebuilt(self, operands: Sequence[Exact]) -> Exact:
        return log(operands[0])

    def derivative(self, slopes: Sequence[Exact]) -> Exact:
        return slopes[0] / self.operands[0]

    def defined_where(self) -> list[SignConstraint]:
        return [SignConstraint(self.operands[0], POSITIVE)]

    def analytic_where(self, variable: Variable) -> list[SignConstraint]:
        return self.defined_where()

    def ball(self, enclose: Callable[[Exact], arb]) -> arb:
        return enclose(self.operands[0]).log()

    def signs(self, signs_of: Callable[[Exact], Signs]) -> Signs:
        return signs_of(self.operands[0] - 1)

    def in_common_terms(self, others: Sequence[Function]) -> Mapping[Atom, Exact]:
        split = _with_powers_split(self.operands[0])
        return {self: log(split)} if split != self.operands[0] and signs_of(split) == POSITIVE else {}


class Power(Function):
    """Operands `base, exponent`, where the exponent is not a rational number, or is too large to multiply out."""

    def rebuilt(self, operands: Sequence[Exact]) -> Exact:
        return power(operands[0], operands[1])

    def derivative(self, slopes: Sequence[Exact]) -> Exact:
        base, exponent = self.operands
        return exact(self) * (exponent * slopes[0] / base + (slopes[1] * log(base) if slopes[1] else ZERO))

    def continuous_where(self, variable: Variable) -> list[SignConstraint]:
        base, exponent = self.operands
        if signs_of(exponent) == POSITIVE and not is_whole(exponent):
            return [SignConstraint(base, NONNEGATIVE)]
        return self.analytic_where(variable)

    def analytic_where(self, variable: Variable) -> list[SignConstraint]:
        base, exponent = self.operands
        if variable in exponent.variables or not is_whole(exponent):
            return [SignConstraint(base, POSITIVE)]
        return [] if signs_of(exponent) <= NONNEGATIVE else [SignConstraint(base, NONZERO)]

    def ball(self, enclose: Callable[[Exact], arb]) -> arb:
        base, exponent = map(enclose, self.operands)
        return base**exponent

    def signs(self, signs_of: Callable[[Exact], Signs]) -> Signs:
        base = signs_of(self.operands[0])
        return base | POSITIVE if base <= NONNEGATIVE else ANY_SIGN

    def signs_below_one(self, signs_of: Callable[[Exact], Signs]) -> Signs:
        base, exponent = self.operands
        return times(signs_of(1 - base), signs_of(exponent)) if signs_of(base) == POSITIVE else ANY_SIGN

    def in_common_terms(self, others: Sequence[Function]) -> Mapping[Atom, Exact]:
        return {self: _split_power(*self.operands)}


def _with_powers_split(value: Exact) -> Exact:
    return value.replaced({atom: _split_power(*atom.operands) for atom in value.functions if isinstance(atom, Power)})


def _split_power(base: Exact, exponent: Exact) -> Exact:
    """Write a power as a product of powers of irreducible bases, if none of those can be negative."""
    sign, factors = signed_factors(_with_powers_split(base) or base)
    if sign < 0 or exponent.rational is not None or any(-1 in signs_of(factor) for factor, _ in factors):
        return exact(Power(base, exponent))
    parts = []
    for factor, k in factors:
        atom, share = factor.atom, exponent
        if isinstance(atom, Radical | Power) and -1 not in signs_of(atom.operands[0]):
            factor = atom.operands[0]
            share *= atom.operands[1] if isinstance(atom, Power) else ONE / atom.degree
        multiple = gcd(*(int(c) for c, _ in share.terms()))
        multiple = multiple if multiple <= _LARGEST_MULTIPLE else 1
        parts.append(power(factor, share / multiple) ** (k * multiple))
    return prod(parts, start=ONE)


class Sin(Entire):
    """The sine of the operand."""

    def rebuilt(self, operands: Sequence[Exact]) -> Exact:
        return sin(operands[0])

    def derivative(self, slopes: Sequence[Exact]) -> Exact:
        return cos(self.operands[0]) * slopes[0]

    def ball(self, enclose: Callable[[Exact], arb]) -> arb:
        return enclose(self.operands[0]).sin()


class Cos(Entire):
    """The cosine of the operand."""

    def rebuilt(self, operands: Sequence[Exact]) -> Exact:
        return cos(operands[0])

    def derivative(self, slopes: Sequence[Exact]) -> Exact:
        return -sin(self.operands[0]) * slopes[0]

    def ball(self, enclose: Callable[[Exact], arb]) -> arb:
        return enclose(self.operands[0]).cos()


class Pi(Entire):
    """The number pi."""

    def rebuilt(self, operands: Sequence[Exact]) -> Exact:
        return exact(self)

    def ball(self, enclose: Callable[[Exact], arb]) -> arb:
        return arb.pi()

    def signs(self, signs_of: Callable[[Exact], Signs]) -> Signs:
        return POSITIVE


PI = exact(Pi())


def leading_sign(value: Exact) -> int:
    """Return the sign of the first term, by which a value and its negative are told apart."""
    return 1 if value.polynomials()[0].leading_coefficient() > 0 else -1


def constant_term(value: Exact) -> fmpq:
    """Return the constant term of a polynomial with rational coefficients; of anything else, 0."""
    below = value.denominator.rational
    return fmpq(0) if below is None else sum((c for c, powers in value.terms() if not powers), fmpz(0)) / below


def exp(value: Exact) -> Exact:
    """Return the exponential.

    >>> exp(2 * log(exact(3)))
    9
    """
    if not value:
        return ONE
    for atom in value.functions:
        if isinstance(atom, Log) and not any(isinstance(part, Log) for part in value.partial(atom).atoms):
            exponent = value.partial(atom)
            return power(atom.operands[0], exponent) * exp(value - exponent * exact(atom))
    multiple = gcd(*(int(coefficient) for coefficient, _ in value.terms()))
    multiple = -leading_sign(value) * (multiple if multiple <= _LARGEST_MULTIPLE else 1)
    return exact(Exp(value / multiple)) ** multiple


def log(value: Exact) -> Exact:
    """Return the natural logarithm, as a sum over the factors that are certain to be positive."""
    if signs_of(value) <= NONPOSITIVE:
        raise UndefinedError("the logarithm of a number that is not positive")
    sign, factors = signed_factors(value)
    unsure, terms = exact(sign), []
    for factor, multiple in factors:
        if signs_of(factor) == POSITIVE:
            terms.append(multiple * _log_of_factor(factor))
        else:
            unsure *= factor**multiple
    return total(terms) + (ZERO if unsure == 1 else exact(Log(unsure)))


def _log_of_factor(factor: Exact) -> Exact:
    atom = factor.atom
    if isinstance(atom, Exp):
        return atom.operands[0]
    if isinstance(atom, Radical):
        return log(atom.radicand) / atom.degree
    if isinstance(atom, Power):
        return atom.operands[1] * log(atom.operands[0])
    return exact(Log(factor))


def whole_power(base: Exact, exponent: int) -> Exact:
    """Return a whole power, unless it is too large to write down."""
    if base.rational is None:
        enforce("exponent", abs(exponent), "an exponent is too large")
    bits = max(int(c).bit_length() - 1 for part in base.polynomials() for c in part.coeffs())
    if abs(exponent) * bits > _MOST_BITS_NEAR_ONE and _stays_moderate(base, exponent):
        return exact(Power(base, exact(abs(exponent)))) ** (1 if exponent > 0 else -1)
    enforce("digits", abs(exponent) * bits * 3 // 10, "a power has too many digits")
    return base**exponent


def _stays_moderate(base: Exact, exponent: int) -> bool:
    """Say whether a power is long only because its base is near 1, as the chance of no error in 10^14 bits is."""
    number = base.rational
    return number is not None and number > 0 and abs(exponent * (number - 1 / number)) < _LARGEST_LOGARITHM


def power(base: Exact, exponent: Exact) -> Exact:
    """Return a real power. As usual, 0^0 is 1.

    >>> power(exact(8), exact(-2) / 3)
    1/4
    """
    if (fraction := exponent.rational) is not None:
        enforce("exponent", int(fraction.q) if base.rational not in (0, 1) else 1, "the degree of a root is too large")
        whole, left = divmod(int(fraction.p), int(fraction.q))
        if fraction.q > _HIGHEST_ROOT and base.rational is not None and base.rational > 0 and base != 1:
            return whole_power(base, whole) * exact(Power(base, exact(left) / int(fraction.q)))
        if left and (joined := _power_of_roots(base, exponent)) is not None:
            return joined
        return whole_power(base, whole) * (root(base, int(fraction.q)) ** left if left else ONE)
    if base == 1:
        return ONE
    if not base:
        if signs_of(exponent) == NEGATIVE:
            raise UndefinedError("division by zero")
        return choose(exponent, exact(NoValue()), ONE, ZERO)
    if signs_of(base) == NEGATIVE and not exponent.variables:
        raise UndefinedError("a power of a negative number that is not real")
    if base == -1 and is_whole(exponent) and any(k > 1 for _, powers in exponent.terms() for k in powers.values()):
        # A whole number has the parity of its powers.
        odd = total(c * monomial(dict.fromkeys(powers, 1)) for c, powers in exponent.terms())
        return power(base, total(monomial(powers) if powers else ONE for c, powers in odd.terms() if c % 2))
    if shift := constant_term(exponent):
        return power(base, exact(shift)) * power(base, exponent - shift)
    for factor, multiple in base.factors()[1]:
        if isinstance(factor.atom, (Exp, Radical, Power)) and signs_of(factor) == POSITIVE:
            return exp(multiple * exponent * log(factor)) * power(base / factor**multiple, exponent)
    # One over the opposite power would have no value where the base is 0 and the exponent positive.
    sign = 1 if 0 in signs_of(base) and 1 in signs_of(exponent) else leading_sign(exponent)
    return exact(Power(base, sign * exponent)) ** sign


def _power_of_roots(base: Exact, exponent: Exact) -> Exact | None:
    """Return a power of a product that has roots among its factors, with one root for each radicand."""
    if not any(isinstance(atom, Radical) for atom in base.functions):
        return None
    sign, factors = signed_factors(base)
    shares: dict[Exact, Exact] = {}
    for factor, k in factors:
        inner, degree = (atom.radicand, atom.degree) if isinstance(atom := factor.atom, Radical) else (factor, 1)
        shares[inner] = shares.get(inner, ZERO) + exact(k) / degree
    if (
        sign < 0
        or list(shares) == [factor for factor, _ in factors]
        or any(signs_of(one) != POSITIVE for one in shares)
    ):
        return None
    return prod((power(inner, share * exponent) for inner, share in shares.items()), start=ONE)


def sin(value: Exact) -> Exact:
    """Return the sine."""
    if (known := _by_known_angle(value, 0)) is not None:
        return known
    return leading_sign(value) * exact(Sin(leading_sign(value) * value))


def cos(value: Exact) -> Exact:
    """Return the cosine."""
    if (known := _by_known_angle(value, 6)) is not None:
        return known
    return exact(Cos(leading_sign(value) * value))


def _by_known_angle(value: Exact, ahead: int) -> Exact | None:
    """Return the sine of a value plus so many twelfths of pi, if an angle whose sine is known can be split off it."""
    turns = value.partial(Pi()) if value.denominator.rational is not None else ZERO
    twelfths = exact(12 * constant_term(turns)).integer
    if turns.variables and is_whole(turns) and value == turns * PI:
        return power(-ONE, turns) * _sine_of_twelfths(ahead)
    if twelfths is None or (value and not twelfths):
        return None
    rest, angle = value - twelfths * PI / 12, twelfths + ahead
    if not rest:
        return _sine_of_twelfths(angle)
    return sin(rest) * _sine_of_twelfths(angle + 6) + cos(rest) * _sine_of_twelfths(angle)


def _sine_of_twelfths(count: int) -> Exact:
    half_turns, count = divmod(count, 12)
    two, three = root(exact(2)), root(exact(3))
    sines = (ZERO, two * (three - 1) / 4, ONE / 2, two / 2, three / 2, two * (three + 1) / 4, ONE)
    return sines[min(count, 12 - count)] * (-1 if half_turns % 2 else 1)
