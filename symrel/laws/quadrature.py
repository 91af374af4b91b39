"""The Weibull and lognormal laws, whose transforms are bounded by rigorous quadrature.

Each is integrated over a variable in which the logarithm of the duration is linear. The integrand is then entire, with
no singular end. Where Re s >= 0, |exp(-s B)| <= 1, so that the two tails are bounded by those of a moment.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from flint import acb, arb, ctx

from symrel.algebra.analysis.dominance import Limit
from symrel.algebra.analysis.expansion import Expansion
from symrel.algebra.analysis.series import SMALL, Expander, eventual_sign
from symrel.algebra.core.atom import ANY_SIGN, NONNEGATIVE, POSITIVE, Signs, Variable
from symrel.algebra.core.exact import ONE, ZERO, Exact, exact, total
from symrel.algebra.core.infinity import INFINITY
from symrel.algebra.core.interrupts import uninterrupted
from symrel.algebra.core.region import Region, SignConstraint
from symrel.algebra.elementary.choice import choose
from symrel.algebra.elementary.functions import PI, exp, log, power
from symrel.algebra.elementary.gamma import factorial, gamma
from symrel.algebra.elementary.radicals import root
from symrel.algebra.elementary.zero import is_zero
from symrel.algebra.special.error_function import phi
from symrel.errors import OutOfReachError
from symrel.laws.law import Law, TransformAtom

# Quadrature to more bits than this takes seconds. A wider ball than was asked for is still a true one.
_HIGHEST_PRECISION = 320
_MOST_EVALUATIONS = 40_000


@dataclass(frozen=True)
class Integrand:
    """The duration is exp(`location` + `spread` v), where v has the density exp(`log_density`(v)).

    Outside `low`..`high` lies at most `neglected` of the moment in question.
    """

    location: arb
    spread: arb
    log_density: Callable[[acb], acb]
    low: arb
    high: arb
    neglected: arb


@dataclass(frozen=True)
class QuadratureLaw(Law):
    """A law of two parameters whose transform has no closed form."""

    first: Exact
    second: Exact

    def transform(self, s: Exact, order: int = 0) -> Exact:
        return (-1) ** order * self.moment(order) if is_zero(s) else exact(QuadratureTransform(self, order, s))

    def convergence(self, s: Exact) -> list[SignConstraint]:
        return [SignConstraint(s, NONNEGATIVE)]

    @abstractmethod
    def at_infinity(self, s: Exact, order: int, reach: int) -> tuple[Exact, Exact]:
        """Return the first term for large s and those within `reach` powers of it, and the power of 1/s of the rest.

        By Watson's lemma, they are the transforms of the terms of the density at 0.
        """

    @staticmethod
    @abstractmethod
    def integrand(first: arb, second: arb, order: int, depth: int) -> Integrand:
        """Set up the integral for a moment, so as to neglect about exp(-depth) of it."""


class Weibull(QuadratureLaw):
    """The law with P(B > x) = exp(-(x/scale)^shape), for `shape, scale`."""

    def convergence(self, s: Exact) -> list[SignConstraint]:
        exponential = choose(s + 1 / self.second, -ONE, -ONE, ONE)
        return [SignConstraint(choose(self.first - 1, s, exponential, ONE), NONNEGATIVE)]

    def at_infinity(self, s: Exact, order: int, reach: int) -> tuple[Exact, Exact]:
        shape, ratio = self.first, power(1 / (self.second * s), self.first)
        count = 1 + (int((reach / shape.rational).floor()) if shape.rational else 0)
        terms = (-((-ratio) ** j) * shape * gamma(j * shape + order) / gamma(exact(j)) for j in range(1, count + 1))
        return total(terms) / (-s) ** order, (count + 1) * shape + order

    def beyond(self, u: Exact) -> Exact:
        return exp(-power(u / self.second, self.first))

    def quantile(self, p: Exact) -> Exact:
        return self.second * power(-log(1 - p), 1 / self.first)

    def moment(self, k: int) -> Exact:
        return self.second**k * factorial(k / self.first)

    def density(self, u: Exact) -> Exact:
        shape, scale = self.first, self.second
        return shape / scale * power(u / scale, shape - 1) * exp(-power(u / scale, shape))

    @staticmethod
    def integrand(first: arb, second: arb, order: int, depth: int) -> Integrand:
        # exp(v) is a unit exponential, and the moment is scale^order times the gamma function at `degree`.
        degree = order / first + 1
        low, high = (-depth / degree).mid(), (2 * depth + 4 * degree).log().mid()
        tails = (degree * low).exp() / degree + high.exp().gamma_upper(degree)
        return Integrand(second.log(), 1 / first, lambda v: v - v.exp(), low, high, second**order * tails)


class Lognormal(QuadratureLaw):
    """The law of exp(X), where X is normal with `mean, standard deviation`."""

    def at_infinity(self, s: Exact, order: int, reach: int) -> tuple[Exact, Exact]:
        return ZERO, exact(reach)

    def moment(self, k: int) -> Exact:
        return exp(k * self.first + (k * self.second) ** 2 / 2)

    def beyond(self, u: Exact) -> Exact:
        return choose(u, ONE, ONE, phi((self.first - log(u)) / self.second)) if u else ONE

    def quantile(self, p: Exact) -> Exact | None:
        return exp(self.first) if 2 * p == 1 else None

    def density(self, u: Exact) -> Exact:
        if not u:
            return u
        return exp(-(((log(u) - self.first) / self.second) ** 2) / 2) / (u * self.second * root(2 * PI))

    @staticmethod
    def integrand(first: arb, second: arb, order: int, depth: int) -> Integrand:
        # v is standard normal, and weighting by the power of the duration moves its centre.
        centre, reach, log_scale = order * second, arb(2 * depth).sqrt(), (2 * arb.pi()).log() / 2
        low, high = (centre - reach).mid(), (centre + reach).mid()
        tails = (((centre - low) / arb(2).sqrt()).erfc() + ((high - centre) / arb(2).sqrt()).erfc()) / 2
        moment = (order * first + centre * centre / 2).exp()
        return Integrand(first, second, lambda v: -v * v / 2 - log_scale, low, high, moment * tails)


class QuadratureTransform(TransformAtom):
    """A derivative of the transform of such a law. The operands are the argument and the two parameters."""

    law: QuadratureLaw

    def __init__(self, law: QuadratureLaw, order: int, s: Exact) -> None:
        super().__init__(s, law.first, law.second, label=(type(law).__name__, order))
        self.law, self.order, self.argument = law, order, s

    def rebuilt(self, operands: Sequence[Exact]) -> Exact:
        return type(self.law)(operands[1], operands[2]).transform(operands[0], self.order)

    def derivative(self, slopes: Sequence[Exact]) -> Exact:
        s, (by_s, by_first, by_second) = self.operands[0], slopes
        # One parameter only scales the duration, and so acts as s does.
        weibull = isinstance(self.law, Weibull)
        by_shape, stretch = (by_first, by_second / self.law.second) if weibull else (by_second, by_first)
        if by_shape:
            raise OutOfReachError("this transform cannot be differentiated by the shape of its law")
        return self.law.transform(s, self.order + 1) * (by_s + s * stretch) + self.order * exact(self) * stretch

    def analytic_where(self, variable: Variable) -> list[SignConstraint]:
        s, first, second = self.operands
        constraints = [SignConstraint(second, POSITIVE)]
        if isinstance(self.law, Weibull):
            # With a shape above 1 the transform is entire.
            return [
                *constraints,
                SignConstraint(first, POSITIVE),
                SignConstraint(choose(first - 1, s, s, ONE), NONNEGATIVE),
            ]
        return [*constraints, SignConstraint(s, NONNEGATIVE)]

    def expansion(self, expander: Expander) -> Expansion | None:
        """Return the expansion where the argument alone moves, and grows without bound."""
        s, first, second = self.operands
        if SMALL in first.variables | second.variables or (growth := -expander.of(s).leading()[0]) <= 0:
            return None
        terms, decay = self.law.at_infinity(s, self.order, expander.depth // growth + 1)
        if decay.rational is None or eventual_sign(s, expander.region) < 0:
            raise OutOfReachError("a transform has no series at infinity")
        return expander.of(terms).truncated(int((growth * decay.rational).floor()))

    def first_order(self, limit: Limit, region: Region) -> tuple[Exact, Exact] | None:
        """Return the first term where the argument alone moves, and grows without bound."""
        s, first, second = self.operands
        if SMALL in first.variables | second.variables or limit(s) != INFINITY:
            return None
        term, _ = self.law.at_infinity(s, self.order, 0)
        return term, term or ONE

    def signs(self, signs_of: Callable[[Exact], Signs]) -> Signs:
        return frozenset({(-1) ** self.order})

    def signs_below_one(self, signs_of: Callable[[Exact], Signs]) -> Signs:
        return ANY_SIGN if self.order else signs_of(self.operands[0])

    def ball(self, enclose: Callable[[Exact], arb]) -> arb:
        s, first, second = map(enclose, self.operands)
        if not s >= 0:
            return arb.nan()
        if s.rel_accuracy_bits() > ctx.prec // 2:
            return self._bounded(acb(s), first, second).real
        # The transform is monotone, and a wide argument would spoil the quadrature.
        at_lower, at_upper = (self._bounded(acb(end), first, second).real for end in (s.lower(), s.upper()))
        return at_lower.union(at_upper)

    def as_sympy(self, write: Callable[[Exact], Any]) -> Any:
        """Return the atom as a SymPy expression."""
        from sympy import Integral, exp, oo

        duration = exact(Variable("x", tag="duration"))
        x, s = write(duration), write(self.argument)
        return Integral((-x) ** self.order * exp(-s * x) * write(self.law.density(duration)), (x, 0, oo))

    def complex_ball(self, enclose: Callable[[Exact], acb]) -> acb:
        """Return a ball around the value at a complex argument."""
        s, first, second = map(enclose, self.operands)
        return self._bounded(s, first.real, second.real)

    def _bounded(self, s: acb, first: arb, second: arb) -> acb:
        if not (s.real >= 0 and second > 0 and (first > 0 or isinstance(self.law, Lognormal))):
            return acb(arb.nan())
        with ctx.workprec(min(ctx.prec, _HIGHEST_PRECISION)), uninterrupted():
            setting = self.law.integrand(first, second, self.order, depth=ctx.prec * 3 // 4)

            def weighted(v: acb, _analytic: bool) -> acb:
                log_duration = setting.location + setting.spread * v
                return (self.order * log_duration - s * log_duration.exp() + setting.log_density(v)).exp()

            if not (setting.neglected.is_finite() and s.is_finite()):
                return acb(arb.nan())
            # The tolerance follows the size of the moment, so that the unit of time does not matter.
            tolerance = (setting.neglected.abs_upper() * 2**24).mid()
            middle = acb.integral(weighted, setting.low, setting.high, abs_tol=tolerance, eval_limit=_MOST_EVALUATIONS)
            error = arb(0, setting.neglected.abs_upper())
            return (-1) ** self.order * (middle + acb(error, error))
