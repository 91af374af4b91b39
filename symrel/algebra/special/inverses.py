"""Two inverse functions: Lambert's W, of x exp(x), and the arctangent."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import combinations_with_replacement, product

from flint import acb, arb

from symrel.algebra.core.atom import NEGATIVE, NONNEGATIVE, POSITIVE, Atom, Entire, Function, Signs, Variable
from symrel.algebra.core.exact import ONE, ZERO, Exact, exact, total
from symrel.algebra.core.infinity import Infinity
from symrel.algebra.core.region import SignConstraint
from symrel.algebra.core.signs import signs_of
from symrel.algebra.elementary.functions import PI, Exp, Log, exp, leading_sign, log
from symrel.algebra.elementary.radicals import root
from symrel.algebra.elementary.zero import is_zero
from symrel.algebra.special.base import Special, monotone
from symrel.errors import UndefinedError


class LambertW(Special):
    """The solution w >= -1 of w exp(w) = x, for x >= -1/e."""

    name = "LambertW"

    def rebuilt(self, operands: Sequence[Exact]) -> Exact:
        return lambert_w(operands[0])

    def derivative(self, slopes: Sequence[Exact]) -> Exact:
        return exp(-exact(self)) / (1 + exact(self)) * slopes[0]

    def defined_where(self) -> list[SignConstraint]:
        return lambert_w_domain(self.operands[0])

    def continuous_where(self, variable: Variable) -> list[SignConstraint]:
        return self.defined_where()

    def analytic_where(self, variable: Variable) -> list[SignConstraint]:
        return [SignConstraint(self.operands[0] + exp(-ONE), POSITIVE)]

    def ball(self, enclose: Callable[[Exact], arb]) -> arb:
        return monotone(arb.lambertw, enclose(self.operands[0]))

    def complex_ball(self, enclose: Callable[[Exact], acb]) -> acb:
        x = enclose(self.operands[0])
        return x.lambertw() if x.real > -arb(-1).exp() else acb(arb.nan())

    def signs(self, signs_of: Callable[[Exact], Signs]) -> Signs:
        return signs_of(self.operands[0])

    def in_common_terms(self, others: Sequence[Function]) -> Mapping[Atom, Exact]:
        x, w = self.operands[0], exact(self)
        if not any(isinstance(atom, Exp | Log) and self in atom.operands[0].atoms for atom in others):
            return {}
        images: dict[Atom, Exact] = {self: x * exp(-w)}
        for sign in signs_of(x) - {0}:
            images[Log(sign * w)] = log(sign * x) - x * exp(-w)
        return images

    def equivalent(self, end: Exact | Infinity) -> Exact | None:
        return log(self.operands[0]) if end == Infinity() else None


class Arctan(Special, Entire):
    """The arctangent of the operand, whose leading coefficient is positive."""

    name = "arctan"

    def rebuilt(self, operands: Sequence[Exact]) -> Exact:
        return arctan(operands[0])

    def derivative(self, slopes: Sequence[Exact]) -> Exact:
        return slopes[0] / (1 + self.operands[0] ** 2)

    def ball(self, enclose: Callable[[Exact], arb]) -> arb:
        return monotone(arb.atan, enclose(self.operands[0]))

    def complex_ball(self, enclose: Callable[[Exact], acb]) -> acb:
        x = enclose(self.operands[0])
        return x.atan() if not x.real.contains(0) or abs(x.imag) < 1 else acb(arb.nan())

    def signs(self, signs_of: Callable[[Exact], Signs]) -> Signs:
        return signs_of(self.operands[0])

    def in_common_terms(self, others: Sequence[Function]) -> Mapping[Atom, Exact]:
        """Use the addition formula, with the arctangents that sort before this one."""
        earlier = [atom for atom in others if isinstance(atom, Arctan) and atom.key < self.key]
        for tangent, angle in _sums_of_angles(self.operands[0], earlier, others):
            if is_zero(tangent):
                return {self: angle}
        return {}

    def near(self, end: Exact | Infinity) -> Exact | None:
        return end.sign * PI / 2 - arctan(1 / self.operands[0]) if isinstance(end, Infinity) else None


def _sums_of_angles(z: Exact, earlier: list[Arctan], others: Sequence[Function]) -> Iterator[tuple[Exact, Exact]]:
    """Yield pairs of a value and an angle, such that the angle is arctan(z) if the value is 0."""
    angles = [(atom.operands[0], atom.in_common_terms(others).get(atom, exact(atom))) for atom in earlier[:3]]
    for x, angle in angles:
        for sign in (1, -1) if signs_of(x) in (POSITIVE, NEGATIVE) else ():
            yield z * x - sign, sign * (min(signs_of(x)) * PI / 2 - angle)
    pairs = combinations_with_replacement([*angles, (ONE, PI / 4)] if angles else [], 2)
    for ((x, first), (y, second)), i, j in product(pairs, (1, -1), (1, -1)):
        if signs_of(below := 1 - i * j * x * y) == POSITIVE:
            yield z * below - i * x - j * y, i * first + j * second


def lambert_w_domain(value: Exact) -> list[SignConstraint]:
    """Return the condition that the argument is at least -1/e."""
    return [SignConstraint(value + exp(-ONE), NONNEGATIVE)]


def lambert_w(value: Exact) -> Exact:
    """Return the principal branch of Lambert's W function.

    >>> lambert_w(2 * exp(exact(2))), lambert_w(-exp(-ONE)), lambert_w(2 * log(exact(2)))
    (2, -1, log(2))
    """
    if not value:
        return ZERO
    if signs_of(value + exp(-ONE)) == NEGATIVE:
        raise UndefinedError("LambertW(x) needs x >= -1/e")
    exponent = total(k * part.atom.operands[0] for part, k in value.factors()[1] if isinstance(part.atom, Exp))
    logarithms = [sign * exact(atom) for atom in value.functions if isinstance(atom, Log) for sign in (1, -1)]
    for w in (exponent, *logarithms):
        if signs_of(w + 1) <= NONNEGATIVE and is_zero(w * exp(w) - value):
            return w
    return exact(LambertW(value))


def arctan(value: Exact) -> Exact:
    """Return the arctangent.

    >>> arctan(-1 / root(exact(3))) / PI
    -1/6
    """
    if not value:
        return ZERO
    sign = leading_sign(value)
    if not value.variables:
        two, three = root(exact(2)), root(exact(3))
        for turns, tangent in {2: 2 - three, 3: two - 1, 4: three / 3, 6: ONE}.items():
            for side in (1, -1):
                if is_zero(value - side * tangent):
                    return side * turns * PI / 24
                if is_zero(value * tangent - side):
                    return side * (12 - turns) * PI / 24
    return sign * exact(Arctan(sign * value))
