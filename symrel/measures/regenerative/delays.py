"""Inverting a transform that is rational but for fixed delays, as those of deterministic and uniform laws are."""

from symrel.algebra.atom import POSITIVE, Atom, Variable
from symrel.algebra.calculus import substitute
from symrel.algebra.exact import ZERO, Exact, exact, total
from symrel.algebra.functions import Exp, exp
from symrel.algebra.laplace import inverse_laplace
from symrel.algebra.signs import signs_of
from symrel.errors import OutOfReachError

# Each delay that has passed adds a term with poles of higher order.
_MOST_DELAYS = 12
_COUNT = Variable("count", tag="delay")


def by_steps(transform: Exact, s: Variable, time: Exact) -> Exact:
    """Expand in powers of each exp(-d s), and invert the terms whose delay has passed. The time is a multiple of d.

    >>> s = Variable("s")
    >>> by_steps(1 / (exact(s) * (1 - exp(-exact(s)))), s, exact(7) / 2)
    4
    """
    images: dict[Atom, Exact] = {}
    shares: dict[Variable, Exact] = {}
    for atom in (atom for atom in transform.functions if s in atom.variables):
        delay = -atom.operands[0].partial(s) if isinstance(atom, Exp) else ZERO
        if signs_of(delay) != POSITIVE or (delay / time).rational is None or signs_of(time) != POSITIVE:
            raise OutOfReachError("the transform is not rational in delays that the time is a multiple of")
        marker = Variable(str(len(shares)), tag="delay")
        shares[marker] = delay / time
        images[atom] = exact(_COUNT) * exact(marker) * exp(substitute(atom.operands[0], {s: ZERO}))
    passed = max(int((1 / share.rational).floor()) for share in shares.values() if share.rational)
    if passed > _MOST_DELAYS:
        raise OutOfReachError("too many delays have passed")
    terms = []
    for powers, part in total(_power_series(transform.replaced(images), passed)).collected(list(shares)).items():
        left = 1 - total(count * share for count, share in zip(powers, shares.values(), strict=True))
        if -1 not in signs_of(left):
            terms.append(inverse_laplace(part, s, left * time))
    return total(terms)


def _power_series(value: Exact, order: int) -> list[Exact]:
    """Return the terms of a quotient by how many delays they hold."""
    top, bottom = (part.coefficients(_COUNT) for part in (value.numerator, value.denominator))
    if not bottom[0] or any(variable.tag == _COUNT.tag for variable in bottom[0].variables):
        raise OutOfReachError("the transform has no expansion in its delays")
    terms: list[Exact] = []
    for degree in range(order + 1):
        known = total(below * term for below, term in zip(bottom[1:], reversed(terms), strict=False))
        terms.append(((top[degree] if degree < len(top) else ZERO) - known) / bottom[0])
    return terms
