"""The error function, its complement, and the standard normal distribution function."""

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence

from flint import acb, arb

from symrel.algebra.core.atom import POSITIVE, Atom, Entire, Function, Signs
from symrel.algebra.core.exact import ONE, ZERO, Exact, exact
from symrel.algebra.core.infinity import Infinity
from symrel.algebra.elementary.functions import PI, exp, leading_sign
from symrel.algebra.elementary.radicals import root
from symrel.algebra.elementary.zero import reduced
from symrel.algebra.special.base import Special, monotone
from symrel.algebra.special.expansions import GammaTail

_ROOT_OF_TWO = root(exact(2))


class _Gaussian(Special, Entire):
    """A function that is a + b erfc(z)."""

    @abstractmethod
    def by_erfc(self) -> tuple[Exact, Exact, Exact]:
        """Return a, b and z."""

    def derivative(self, slopes: Sequence[Exact]) -> Exact:
        _, b, z = self.by_erfc()
        return -2 * b * reduced(z / self.operands[0]) * exp(-reduced(z**2)) / root(PI) * slopes[0]

    def in_common_terms(self, others: Sequence[Function]) -> Mapping[Atom, Exact]:
        a, b, z = self.by_erfc()
        return {self: a + b * (erfc(z) if leading_sign(z) > 0 else 2 - erfc(-z))}

    def near(self, end: Exact | Infinity) -> Exact | None:
        if not isinstance(end, Infinity):
            return None
        a, b, z = self.by_erfc()
        square = reduced(z**2)
        tail = exp(-square) * exact(GammaTail(ONE / 2, square)) / (root(PI) * z)
        return a + b * (1 - end.sign + tail)


class Erf(_Gaussian):
    """The error function of the operand, whose leading coefficient is positive."""

    name = "erf"

    def by_erfc(self) -> tuple[Exact, Exact, Exact]:
        return ONE, -ONE, self.operands[0]

    def rebuilt(self, operands: Sequence[Exact]) -> Exact:
        return erf(operands[0])

    def ball(self, enclose: Callable[[Exact], arb]) -> arb:
        return monotone(arb.erf, enclose(self.operands[0]))

    def complex_ball(self, enclose: Callable[[Exact], acb]) -> acb:
        return enclose(self.operands[0]).erf()

    def signs(self, signs_of: Callable[[Exact], Signs]) -> Signs:
        return signs_of(self.operands[0])

    def signs_below_one(self, signs_of: Callable[[Exact], Signs]) -> Signs:
        return POSITIVE


class Erfc(_Gaussian):
    """One minus the error function of the operand."""

    name = "erfc"

    def by_erfc(self) -> tuple[Exact, Exact, Exact]:
        return ZERO, ONE, self.operands[0]

    def rebuilt(self, operands: Sequence[Exact]) -> Exact:
        return erfc(operands[0])

    def ball(self, enclose: Callable[[Exact], arb]) -> arb:
        return monotone(arb.erfc, enclose(self.operands[0]))

    def complex_ball(self, enclose: Callable[[Exact], acb]) -> acb:
        return enclose(self.operands[0]).erfc()

    def signs(self, signs_of: Callable[[Exact], Signs]) -> Signs:
        return POSITIVE

    def signs_below_one(self, signs_of: Callable[[Exact], Signs]) -> Signs:
        return signs_of(self.operands[0])


class Phi(_Gaussian):
    """The standard normal distribution function of the operand."""

    name = "Phi"

    def by_erfc(self) -> tuple[Exact, Exact, Exact]:
        return ONE, -ONE / 2, reduced(self.operands[0] * _ROOT_OF_TWO / 2)

    def rebuilt(self, operands: Sequence[Exact]) -> Exact:
        return phi(operands[0])

    def ball(self, enclose: Callable[[Exact], arb]) -> arb:
        return monotone(lambda x: (-x / arb(2).sqrt()).erfc() / 2, enclose(self.operands[0]))

    def complex_ball(self, enclose: Callable[[Exact], acb]) -> acb:
        return (-enclose(self.operands[0]) / arb(2).sqrt()).erfc() / 2

    def signs(self, signs_of: Callable[[Exact], Signs]) -> Signs:
        return POSITIVE

    def signs_below_one(self, signs_of: Callable[[Exact], Signs]) -> Signs:
        return POSITIVE


def erf(value: Exact) -> Exact:
    """Return the error function, 2/sqrt(pi) times the integral of exp(-u^2) from 0."""
    return leading_sign(value) * exact(Erf(leading_sign(value) * value)) if value else ZERO


def erfc(value: Exact) -> Exact:
    """Return one minus the error function."""
    return exact(Erfc(value)) if value else ONE


def phi(value: Exact) -> Exact:
    """Return the standard normal distribution function.

    >>> from symrel.algebra.elementary.zero import is_zero
    >>> is_zero(phi(ONE) - phi(-ONE) - erf(1 / root(exact(2))))
    True
    """
    return exact(Phi(value)) if value else ONE / 2
