"""The laws that a distribution can be given by name."""

from collections.abc import Sequence

from symrel.algebra.core.atom import NONNEGATIVE, POSITIVE
from symrel.algebra.core.exact import ONE, Exact, exact
from symrel.algebra.core.region import EVERYWHERE, Region, SignConstraint
from symrel.algebra.core.signs import is_whole, signs_of
from symrel.algebra.elementary.radicals import root
from symrel.errors import DomainError, InputError
from symrel.laws.closed import Deterministic, Gamma, Geometric, Hyperexponential, Lomax, Uniform
from symrel.laws.law import Law
from symrel.laws.quadrature import Lognormal, Weibull


def named_law(name: str, arguments: Sequence[Exact], region: Region = EVERYWHERE) -> tuple[Law, list[SignConstraint]]:
    """Return a law, and those conditions on its arguments that are not certain to hold.

    >>> from symrel.algebra.core.exact import exact
    >>> law, conditions = named_law("erlang", [exact(2), exact(3)])
    >>> law.transform(exact(1)), law.moment(1), conditions
    (9/16, 2/3, [])
    >>> named_law("uniform", [exact(2), exact(1)])
    Traceback (most recent call last):
    symrel.errors.DomainError: the width of the uniform law must be positive
    """
    law, conditions = _with_conditions(name, arguments, region)
    for what, constraint in conditions.items():
        if not signs_of(constraint.value) & constraint.signs:
            requirement = "be positive" if constraint.signs == POSITIVE else "not be negative"
            raise DomainError(f"{what} of the {name} law must {requirement}")
    return law, [constraint for constraint in conditions.values() if not signs_of(constraint.value) <= constraint.signs]


def _with_conditions(name: str, arguments: Sequence[Exact], region: Region) -> tuple[Law, dict[str, SignConstraint]]:
    match name, arguments:
        case "exponential", [rate]:
            return Gamma(ONE, rate), _positive(rate=rate)
        case "deterministic", [length]:
            return Deterministic(length), _positive(length=length)
        case "erlang", [shape, _] if not shape.variables and not is_whole(shape):
            raise DomainError("the number of stages of the erlang law must be whole")
        case "erlang" | "gamma", [shape, rate]:
            return Gamma(shape, rate), _positive(shape=shape, rate=rate)
        case "uniform", [low, high]:
            return Uniform(low, high), {
                "the lower end": SignConstraint(low, NONNEGATIVE),
                **_positive(width=high - low),
            }
        case "hyperexponential", [chance, first, second]:
            return Hyperexponential(chance, first, second), {
                "the probability": SignConstraint(chance, NONNEGATIVE),
                "one minus the probability": SignConstraint(1 - chance, NONNEGATIVE),
                **_positive(first_rate=first, second_rate=second),
            }
        case "weibull", [shape, scale]:
            law = Gamma(ONE, 1 / scale) if shape == 1 and scale else Weibull(shape, scale)
            return law, _positive(shape=shape, scale=scale)
        case "rayleigh", [scale]:
            return Weibull(exact(2), root(exact(2)) * scale), _positive(scale=scale)
        case "lomax", [shape, scale]:
            return Lomax(shape, scale, region), _positive(shape=shape, scale=scale)
        case "geometric", [chance]:
            return Geometric(chance), {
                **_positive(probability=chance),
                "one minus the probability": SignConstraint(1 - chance, NONNEGATIVE),
            }
        case "lognormal", [mean, deviation]:
            return Lognormal(mean, deviation), _positive(standard_deviation=deviation)
    raise InputError(f"there is no law {name} with {len(arguments)} arguments")


def _positive(**values: Exact) -> dict[str, SignConstraint]:
    return {f"the {what.replace('_', ' ')}": SignConstraint(value, POSITIVE) for what, value in values.items()}
