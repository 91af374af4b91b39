"""The method of steps: inverting a transform that is rational in s and in delays exp(-d s).

Deterministic and uniform laws give such transforms. Each term exp(-d s) F(s) is f(t - d) for t >= d, and 0 before.
"""

from collections.abc import Callable

from symrel.algebra.analysis.laplace import inverse_laplace
from symrel.algebra.core.atom import POSITIVE, Atom, Variable
from symrel.algebra.core.exact import ZERO, Exact, exact, total
from symrel.algebra.core.signs import signs_of
from symrel.algebra.elementary.functions import Exp, exp
from symrel.algebra.elementary.substitution import derivative, substitute
from symrel.errors import OutOfReachError

# Each delay that has passed adds a term with poles of higher order.
_MOST_DELAYS = 12
_SINCE = Variable("t", tag="since")
_COUNT = Variable("count", tag="delay")


def by_steps(transform: Exact, s: Variable, time: Exact, sign: Callable[[Exact], int | None], order: int = 0) -> Exact:
    """Expand in powers of each exp(-d s), invert the terms whose delay has passed, and differentiate `order` times.

    `sign` tells whether a delay has passed. At the very end of one the value is that from the right, and has no slope.

    >>> from symrel.algebra.elementary.zero import sign_of_constant
    >>> s = Variable("s")
    >>> by_steps(1 / (exact(s) * (1 - exp(-exact(s)))), s, exact(7) / 2, sign_of_constant)
    4
    """
    images: dict[Atom, Exact] = {}
    delays: dict[Variable, Exact] = {}
    for atom in (atom for atom in transform.functions if s in atom.variables):
        delay = -atom.operands[0].partial(s) if isinstance(atom, Exp) else ZERO
        if signs_of(delay) != POSITIVE or s in delay.variables:
            raise OutOfReachError("the transform is not rational in its delays")
        marker = Variable(str(len(delays)), tag="delay")
        delays[marker] = delay
        images[atom] = exact(_COUNT) * exact(marker) * exp(substitute(atom.operands[0], {s: ZERO}))
    marked, terms = transform.replaced(images), []
    passed = max(_passed(delay, _least_power(marked, marker), time, sign) for marker, delay in delays.items())
    for powers, part in total(_power_series(marked, passed)).collected(list(delays)).items():
        since = time - total(count * delay for count, delay in zip(powers, delays.values(), strict=True))
        if (side := sign(since)) is None or (order and not side):
            raise OutOfReachError("a delay may end at this very time")
        if side >= 0:
            terms.append(
                substitute(derivative(inverse_laplace(part, s, exact(_SINCE)), _SINCE, order), {_SINCE: since})
            )
    return total(terms)


def _least_power(value: Exact, marker: Variable) -> int:
    """Return how many units make the shortest delay, as exp(-20 s) is kept as a power of exp(-s)."""
    parts = (value.numerator, value.denominator)
    return min((power for part in parts for (power,) in part.collected([marker]) if power), default=1)


def _passed(delay: Exact, units: int, time: Exact, sign: Callable[[Exact], int | None]) -> int:
    """Return how many times a delay fits into the time."""
    for count in range((_MOST_DELAYS + 1) * units):
        if (side := sign(time - (count + 1) * delay)) is None:
            raise OutOfReachError("it is not certain how many delays have passed")
        if side < 0:
            return count
    raise OutOfReachError("too many delays have passed")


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
