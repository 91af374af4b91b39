"""Optima and solutions, by a grid and then golden section search or bisection; and `at`."""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from math import inf

from flint import acb, arb, ctx, fmpq

from symrel.formula import tree
from symrel.formula.free_names import mentions
from symrel.second_opinion.effort import NoValueError, TooCostlyError, UnsureError, spend, steps_left
from symrel.second_opinion.environment import Environment
from symrel.second_opinion.numbers import Value, is_infinite, scalar, unwrapped

# The height at a point, or None where there is no value.
Height = Callable[[fmpq], arb | None]

_STEPS = sorted({fmpq(2) ** k for k in range(-28, 29, 4)} | {fmpq(3, 2) ** k for k in range(-20, 21)})
_EVEN_STEPS = 24
_MOST_DIPS = 3
_COSTLIEST_VALUE = 600  # in steps
_WHOLE_NUMBERS = 24


def at(node: tree.At, environment: Environment) -> Value:
    """Return the value of a body with other values and laws."""
    means = {one.name: one.mean for one in environment.declarations.distributions}
    given = dict(zip(map(environment.name_of, node.targets), node.values, strict=True))
    laws = {name: law for name, law in given.items() if name in means}
    unknown = [*environment.local, *means.values()]
    if any(mentions(law, name) for law in laws.values() for name in unknown) or (laws and given.keys() & unknown):
        raise UnsureError("it gives no law in terms of an index or a mean")
    inside = environment.setting({name: environment.number(one) for name, one in given.items() if name not in laws})
    kept = {name: value for name, value in inside.given.items() if name not in map(means.get, laws)}
    return replace(inside, given={**kept, **laws}).value(node.body)


def optimum(node: tree.Optimum, environment: Environment) -> Value:
    """Return an optimum, its place, or a solution. Where the search finds none, there is no value."""
    name, way = environment.name_of(node.variable), -1 if node.kind in ("maximum", "argmax") else 1

    def height(x: fmpq) -> arb | None:
        spend(10)
        inside = environment.setting({name: x})
        try:
            parts = node.body.children() if node.kind == "solve" else [node.body]
            first, *others = (unwrapped(inside.value(part)) for part in parts)
        except NoValueError:
            return None
        if any(map(is_infinite, (first, *others))):
            raise UnsureError("it searches no infinite values")
        ball = acb(scalar(first)) - sum(acb(scalar(other)) for other in others)
        return way * ball.real if ball.imag.contains(0) else None

    domain = "integer" if node.is_listed else environment.domain(name) or "real"
    low = _end(node.low, environment, -inf if domain == "real" else fmpq(0))
    high = _end(node.high, environment, fmpq(1) if domain == "probability" else inf)
    closed = (
        domain in ("nonnegative", "integer") if node.low is None else not node.strict[0],
        node.high is not None and not node.strict[1],
    )
    grid = _whole_numbers(low, high) if domain == "integer" else _grid(low, high)
    grid = [x for x in grid if (closed[0] or x != low) and (closed[1] or x != high)]
    if domain != "integer" and grid:
        _refuse_if_costly(height, grid[len(grid) // 2])
    points = [(x, height(x)) for x in grid]
    if node.kind == "solve":
        return _zero(height, points, domain == "integer")
    place, least = _minimum(height, points, (low, high), domain == "integer")
    return place if node.kind.startswith("arg") else acb(way * least)


def _refuse_if_costly(height: Height, x: fmpq) -> None:
    """Give up at once if one value is costly, as a quadrature is: a search takes about a hundred."""
    before = steps_left()
    height(x)
    if before - steps_left() > _COSTLIEST_VALUE:
        raise TooCostlyError


def _end(node: tree.Node | None, environment: Environment, default: Value) -> Value:
    end = default if node is None else unwrapped(environment.value(node))
    if type(end) is acb:
        raise UnsureError("it searches only between fractions")
    return end


def _whole_numbers(low: Value, high: Value) -> list[fmpq]:
    last = int(low.ceil()) + _WHOLE_NUMBERS if is_infinite(high) else int(high.floor())
    spend(last - int(low.ceil()))
    return [fmpq(n) for n in range(int(low.ceil()), last + 1)]


def _grid(low: Value, high: Value) -> list[fmpq]:
    if is_infinite(low):
        origin = fmpq(0) if is_infinite(high) else high
        return [*(origin - step for step in reversed(_STEPS)), origin, *(_STEPS if is_infinite(high) else ())]
    if is_infinite(high):
        return [low, *(low + step for step in _STEPS)]
    shares = {step / (1 + step) for step in _STEPS[::3]} | {fmpq(k, _EVEN_STEPS) for k in range(_EVEN_STEPS + 1)}
    return sorted({low + (high - low) * share for share in shares}) if low <= high else []


def _zero(height: Height, points: list[tuple[fmpq, arb | None]], is_whole: bool) -> Value:
    signed = [(x, y > 0) for x, y in points if y is not None and (y > 0 or y < 0)]
    if is_whole:
        zeros = [x for x, y in points if y is not None and y.contains(0)]
        if len(zeros) != 1:
            raise NoValueError
        return zeros[0]
    changes = [(a, b, rises) for (a, above), (b, rises) in pairwise(signed) if above != rises]
    if len(changes) != 1:
        raise NoValueError
    ((low, high, rises),) = changes
    first = height(low)
    for _ in range(ctx.prec // 2):
        if (y := height(middle := _short((low + high) / 2, high - low))) is None:
            raise NoValueError
        if not (y > 0 or y < 0):
            return _around(middle, middle) if y.is_zero() else _around(low, high)
        low, high = (low, middle) if (y > 0) == rises else (middle, high)
    if first is None or y is None or not abs(y) < abs(first) / 1000:
        raise UnsureError("it finds a jump or a pole, not a solution")
    return _around(low, high)


def _minimum(
    height: Height, points: list[tuple[fmpq, arb | None]], ends: tuple[Value, Value], is_whole: bool
) -> tuple[Value, arb]:
    valued = [(k, x, y) for k, (x, y) in enumerate(points) if y is not None and y.is_finite()]
    if not valued:
        raise NoValueError
    k, place, least = min(valued, key=lambda one: one[2].mid())
    is_outermost = k == len(points) - 1 or (k == 0 and not is_whole)
    if is_outermost and place not in ends and (not is_whole or is_infinite(ends[1])):
        raise NoValueError
    if is_whole:
        return place, least
    dips = []
    for i, x, y in valued:
        beside = [points[max(i - 1, 0)], points[min(i + 1, len(points) - 1)]]
        if i == k or all(other is None or other > y or (x in ends and at == x) for at, other in beside):
            dips.append((beside[0][0], x, beside[1][0], y))
    if len(dips) > _MOST_DIPS:
        raise UnsureError("it finds too many local optima")
    return min((_golden_section(height, *dip) for dip in dips), key=lambda found: found[1].mid())


def _golden_section(height: Height, low: fmpq, best: fmpq, high: fmpq, least: arb) -> tuple[Value, arb]:
    """Shrink a bracket around its lowest point, for as long as heights can be told apart."""
    ties = 0
    for _ in range(ctx.prec // 2):
        far = low if best - low > high - best else high
        trial = _short(best + (far - best) * fmpq(382 + 150 * ties, 1000), high - low)
        if (y := height(trial)) is not None and y < least:
            (low, high), best, least = sorted((best, far)), trial, y
        elif y is None or y > least:
            low, high = (trial, high) if trial < best else (low, trial)
        elif (ties := ties + 1) > 2:
            break
    rises = [abs(y - least).upper() for y in map(height, (low, high)) if y is not None]
    return _around(low, high), least + arb(0, 4 * max(rises, default=arb(0)))


def _short(x: fmpq, width: fmpq) -> fmpq:
    """Round a number to a small part of a width, so that fractions stay short."""
    scale = fmpq(2) ** (width.q.bit_length() - width.p.bit_length() + 8)
    return (x * scale).floor() / scale


def _around(low: fmpq, high: fmpq) -> Value:
    return low if low == high else acb(arb(low).union(arb(high)))
