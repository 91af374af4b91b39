"""Definite integrals: in closed form where one is certain, else as an atom that quadrature bounds."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import reduce

from flint import acb, arb, ctx

from symrel.algebra.analysis.antiderivative import antiderivative, monomials
from symrel.algebra.analysis.certainty import certain_sign, has_signs
from symrel.algebra.analysis.dominance import Limit
from symrel.algebra.analysis.expansion import Expansion, sum_of
from symrel.algebra.analysis.intervals import End, up_to_the_ends
from symrel.algebra.analysis.limit import limit
from symrel.algebra.analysis.series import SMALL, Expander
from symrel.algebra.core.atom import ANY_SIGN, NONNEGATIVE, NONPOSITIVE, NONZERO, POSITIVE, Function, Signs, Variable
from symrel.algebra.core.domain import Domain
from symrel.algebra.core.exact import ONE, ZERO, Exact, exact, total
from symrel.algebra.core.infinity import INFINITY, Infinity
from symrel.algebra.core.interrupts import uninterrupted
from symrel.algebra.core.region import EVERYWHERE, Region, SignConstraint
from symrel.algebra.core.regularity import analytic_where, by_factors
from symrel.algebra.core.signs import is_whole, times
from symrel.algebra.elementary.choice import maximum, minimum, outermost_choices
from symrel.algebra.elementary.complex_balls import BindingAtom, bound_variable, complex_function
from symrel.algebra.elementary.floor import between_jumps
from symrel.algebra.elementary.functions import Cos, Exp, Sin, factorial, power
from symrel.algebra.elementary.substitution import derivative, rewrite, substitute, unfold
from symrel.algebra.elementary.univariate import linear_parts
from symrel.algebra.elementary.zero import is_zero, reduced
from symrel.algebra.time.hooks import Integrating, Transformable
from symrel.algebra.time.system import FREQUENCY
from symrel.algebra.time.terms import opened, terms_of, transform_of
from symrel.algebra.time.totals import total_before, total_forever
from symrel.errors import OutOfReachError, UndefinedError

# Quadrature to more bits than this takes too long. A wider ball than was asked for is still a true one.
_HIGHEST_PRECISION = 256
_MOST_EVALUATIONS = 30_000
_ELAPSED = Variable("u", tag="elapsed")


class Integral(BindingAtom):
    """Operands `body, low, high`: an integral with no known closed form."""

    def rebuilt(self, operands: Sequence[Exact]) -> Exact:
        value = integrate(operands[0], self.bound, operands[1], operands[2], EVERYWHERE)
        if isinstance(value, Infinity):
            raise UndefinedError("an integral does not converge")
        return value

    def derivative(self, slopes: Sequence[Exact]) -> Exact:
        body, low, high = self.operands
        ends = ((high, slopes[2]), (low, -slopes[1]))
        moved = total(slope * substitute(body, {self.bound: end}) for end, slope in ends if slope)
        return self.rebuilt([slopes[0], low, high]) + moved

    def analytic_where(self, variable: Variable) -> list[SignConstraint] | None:
        """Ask of the body that it is analytic in the variable all along the interval, and at each end that moves."""
        body, low, high = self.operands
        try:
            # A pole of an operand, as in exp(-x/u), matters though it does not move with the variable.
            inner = [part for atom in body.all_functions() if variable in atom.variables for part in atom.operands]
            poles = by_factors((SignConstraint(part.denominator, NONZERO) for part in inner), self.bound)
            inside = up_to_the_ends(poles + by_factors(analytic_where(body, variable), variable), self.bound, low, high)
            moving = [{self.bound: end} for end in (low, high) if variable in end.variables]
            along = by_factors(analytic_where(body, self.bound), self.bound) if moving else []
            at_ends = [
                SignConstraint(substitute(constraint.value, end), constraint.signs)
                for constraint in along
                for end in moving
            ]
        except (OutOfReachError, UndefinedError):
            return None
        return None if inside is None else inside + at_ends

    def expansion(self, expander: Expander) -> Expansion | None:
        """Integrate the series of the derivative, where only the ends move."""
        body, low, high = self.operands
        if SMALL in body.variables:
            return None
        ends = [(end, sign * derivative(end, SMALL)) for end, sign in ((low, -1), (high, 1))]
        parts = [expander.of_operand(speed * substitute(body, {self.bound: end})) for end, speed in ends if speed]
        # Each end is asked alone: in the integral of 1/u from h to 2 h their poles cancel, and an area stays.
        if any(part.lowest < 0 and part.leading()[0] < 0 for part in parts):
            raise OutOfReachError("an integral has no series where its body is unbounded")
        slope = sum_of(parts)
        if any(SMALL in coefficient.variables for coefficient in slope.terms.values()):
            raise OutOfReachError("the series of an integral has logarithms")
        start = self.rebuilt([body, expander.at_zero(low), expander.at_zero(high)])
        return Expansion(
            {0: start} | {k + 1: c / (k + 1) for k, c in slope.terms.items() if k >= 0}, slope.precision + 1
        )

    def first_order(self, limit: Limit, region: Region) -> tuple[Exact, Exact] | None:
        """Use the mean value theorem, where the interval shrinks to its fixed lower end."""
        body, low, high = self.operands
        if SMALL in body.variables | low.variables or limit(high) != low:
            return None
        height = limit(substitute(body, {self.bound: high}))
        return (height * (high - low), high - low) if isinstance(height, Exact) else (ZERO, ONE)

    def ball(self, enclose: Callable[[Exact], arb]) -> arb:
        function = complex_function(self.operands[0], self.bound, enclose)
        low, high = map(enclose, self.operands[1:])
        if not (low.is_finite() and high.is_finite()) or ctx.prec > 2 * _HIGHEST_PRECISION:
            return arb.nan()
        # An error cannot pass through FLINT, so any that the body raises must come first.
        function(acb(low + high) / 2)
        with ctx.workprec(min(ctx.prec, _HIGHEST_PRECISION)), uninterrupted():
            result = acb.integral(lambda x, _analytic: function(x), low, high, eval_limit=_MOST_EVALUATIONS)
        return result.real if result.is_finite() and result.imag.contains(0) else arb.nan()

    def signs(self, signs_of: Callable[[Exact], Signs]) -> Signs:
        body, low, high = self.operands
        signs = signs_of(body)
        return ANY_SIGN if {1, -1} <= signs else times(signs, signs_of(high - low))

    def transform(self, s: Exact) -> Exact:
        """Return the Laplace transform in the upper end."""
        body, low, _ = self.operands
        if low:
            raise OutOfReachError("only an integral from 0 has a known transform")
        transform = transform_of(substitute(body, {self.bound: exact(_ELAPSED)}), _ELAPSED, discrete=False)
        return substitute(transform, {FREQUENCY: s}) / s


def integrate(value: Exact, x: Variable, low: End, high: End, region: Region) -> End:
    """Return a definite integral. An improper one is given only if it is certain what becomes of it.

    >>> from symrel.algebra.elementary.functions import exp
    >>> x, a = Variable("x"), exact(Variable("a"))
    >>> integrate(exact(x) * exp(-a * exact(x)), x, ZERO, INFINITY, EVERYWHERE)
    (1)/(a^2)
    """
    if low == high or is_zero(value):
        return ZERO
    if isinstance(low, Infinity):
        if isinstance(high, Infinity):
            return _added(integrate(value, x, low, ZERO, region), integrate(value, x, ZERO, high, region))
        return -integrate(value, x, high, low, region)
    if high == -INFINITY:
        mirror = Variable(x.name, Domain.REAL, tag=f"{x.tag} mirrored")
        return -integrate(substitute(value, {x: -exact(mirror)}), mirror, -low, INFINITY, region)
    value = opened(value, x)
    for atom in (atom for atom in value.all_functions() if x in atom.variables and isinstance(atom, Integrating)):
        if (own := atom.integral(value, x, low, high, region)) is not None:
            return own
    if isinstance(high, Exact) and (pieces := list(between_jumps(value, x, low, high, region))):
        return reduce(_added, (integrate(piece, x, start, end, region) for piece, start, end in pieces))
    for method in () if _may_resonate(value, x, region) else (_by_cases, _by_terms, _by_gamma, _by_antiderivative):
        with suppress(OutOfReachError):
            if (result := method(value, x, low, high, region)) is not None:
                return result
    if isinstance(high, Infinity):
        raise OutOfReachError("an integral to infinity has no known closed form, or is not certain to converge")
    return unevaluated(value, x, low, high)


def _may_resonate(value: Exact, x: Variable, region: Region) -> bool:
    """Say whether a wave may stand still at some whole number, as cos(2 pi m x) does at m = 0.

    The general formula hides that, since the sine of a whole multiple of pi is 0 and takes its divisor with it.
    """
    waves = [atom for atom in value.functions if isinstance(atom, (Sin, Cos)) and x in atom.variables]
    if not any(variable.domain is Domain.INTEGER for wave in waves for variable in wave.variables):
        return False
    try:
        general = total_before(terms_of(value, x, discrete=False), x, exact(_ELAPSED), discrete=False)
    except OutOfReachError:
        return True
    return any(is_whole(factor) and 0 in region.signs(factor) for factor, _ in unfold(general).denominator.factors()[1])


def _added(first: End, second: End) -> End:
    if isinstance(first, Exact):
        return first + second if isinstance(second, Exact) else second
    if second == -first:
        raise UndefinedError("an integral diverges in both directions")
    return first


def unevaluated(value: Exact, x: Variable, low: Exact, high: Exact) -> Exact:
    """Return the atom, with constant factors outside so that multiples of one integral are seen as such."""
    constant, factors = value.factors()
    outside = exact(constant)
    for factor, multiplicity in factors:
        outside *= ONE if x in factor.variables else factor**multiplicity
    bound = bound_variable("u", value)
    return outside * exact(Integral(bound, substitute(value / outside, {x: exact(bound)}), low, high))


def _by_cases(value: Exact, x: Variable, low: Exact, high: End, region: Region) -> End | None:
    """Split the interval where a case changes."""
    atom = next((a for a in outermost_choices(value) if x in a.operands[0].variables), None)
    line = linear_parts(atom.operands[0], x) if atom else None
    if atom is None or line is None or not (rising := certain_sign(line[0], region)):
        return None
    cut = maximum(-line[1] / line[0], low, region)
    if isinstance(high, Exact):
        if not has_signs(high - low, NONNEGATIVE, region):
            return None
        cut = minimum(cut, high, region)
    before, after = (rewrite(value, dict[Function, Exact]({atom: atom.branch(sign)}).get) for sign in (-rising, rising))
    return _added(integrate(before, x, low, cut, region), integrate(after, x, cut, high, region))


def _by_terms(value: Exact, x: Variable, low: Exact, high: End, region: Region) -> End:
    terms = terms_of(value, x, discrete=False)
    ends = [end for end in (low, high) if isinstance(end, Exact)]
    is_one_sided = any(isinstance(factor, Transformable) for term in terms for factor in term.factors)
    if is_one_sided and not all(has_signs(end, NONNEGATIVE, region) for end in ends):
        raise OutOfReachError("a transform tells nothing of negative times")
    before = total_before(terms, x, low, discrete=False) if low else ZERO
    if isinstance(high, Exact):
        return total_before(terms, x, high, discrete=False) - before
    try:
        return _added(total_forever(terms, x, False, region), -before)
    except OutOfReachError:
        end = Variable(x.name, tag=f"{x.tag} end")
        return limit(total_before(terms, x, exact(end), discrete=False) - before, end, high, 0, region)


def _by_gamma(value: Exact, x: Variable, low: Exact, high: End, region: Region) -> End | None:
    """Integrate terms c x^a exp(-b x^k) over all positive x, to c Gamma(n)/(|k| b^n) for n = (a + 1)/k > 0."""
    if low or isinstance(high, Exact):
        return None
    terms, results = monomials(substitute(value, {x: exact(_ELAPSED)}), _ELAPSED), []
    for term in terms:
        exponentials = [atom for atom in term.functions if isinstance(atom, Exp) and _ELAPSED in atom.variables]
        exponent = total(atom.operands[0] * exact(atom) * term.partial(atom) / term for atom in exponentials)
        rest = term.replaced(dict.fromkeys(exponentials, ONE))
        if not exponent:
            return None
        a, k = (reduced(exact(_ELAPSED) * derivative(part, _ELAPSED) / part) for part in (rest, exponent))
        if _ELAPSED in a.variables | k.variables:
            return None
        c, b = (substitute(part, {_ELAPSED: ONE}) for part in (rest, -exponent))
        sign = certain_sign(k, region)
        if not sign or not has_signs(b, POSITIVE, region):
            return None
        if not has_signs(sign * (a + 1), POSITIVE, region):
            diverges = len(terms) == 1 and has_signs(sign * (a + 1), NONPOSITIVE, region)
            return Infinity(side) if diverges and (side := certain_sign(c, region)) else None
        results.append(sign * c * factorial((a + 1) / k) / ((a + 1) * power(b, (a + 1) / k)))
    return total(results)


def _by_antiderivative(value: Exact, x: Variable, low: Exact, high: End, region: Region) -> End | None:
    if isinstance(high, Exact) and not has_signs(high - low, NONNEGATIVE, region):
        backward = _by_antiderivative(value, x, high, low, region) if has_signs(low - high, POSITIVE, region) else None
        return None if backward is None else -backward
    inner = Variable(x.name, Domain.POSITIVE if has_signs(low, NONNEGATIVE, region) else Domain.REAL, f"{x.tag} inner")
    inside = region.given(SignConstraint(exact(inner) - low, POSITIVE))
    if isinstance(high, Exact):
        inside = inside.given(SignConstraint(high - exact(inner), POSITIVE))
    primitive = antiderivative(substitute(value, {x: exact(inner)}), inner, inside)
    if primitive is None:
        return None
    return _added(limit(primitive, inner, high, -1, region), -limit(primitive, inner, low, 1, region))
