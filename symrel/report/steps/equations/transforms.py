"""The equations of a Markov chain in time, their transforms, and Cramer's rule."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from symrel.algebra.core.atom import Variable
from symrel.algebra.core.exact import ONE, ZERO, Exact, exact, total
from symrel.algebra.elementary.matrix import ExactMatrix
from symrel.algebra.elementary.substitution import derivative, substitute, unfold
from symrel.algebra.solving.elimination import solve_from
from symrel.evaluation.values import Value, as_scalar
from symrel.formula import tree
from symrel.formula.compose import added, divided, multiplied, negated
from symrel.formula.tree import Node
from symrel.models.model import Row
from symrel.report.steps.layout.symbols import inline
from symrel.report.steps.layout.working import TOO_LONG, Goal, Working, conclude
from symrel.report.steps.layout.worksheet import equation

# The largest determinant that is set out, and the largest whose versions with a column replaced are too.
_LARGEST_DETERMINANT, _LARGEST_WITH_COLUMN = 6, 3


@dataclass(frozen=True)
class Transformed:
    """The symbols of the states' transforms, and of the determinants of which they are quotients."""

    transforms: Mapping[int, Node]
    numerators: Mapping[int, Node]
    determinant: Node


def variables_of(work: Working) -> tuple[Variable, Variable]:
    """Return the variable of time, and the argument of a transform."""
    time, argument = ("step", "marker") if work.model.discrete else ("time", "frequency")
    return work.letters.variable(time), work.letters.variable(argument)


def moves(work: Working, source: int, target: int) -> Exact:
    """Return an entry of the generator, or in discrete time of the transition matrix."""
    if source != target:
        return work.model.rates[source].get(target, ZERO)
    return int(work.model.discrete) - work.outflow(source)


def next_moment(work: Working, symbol: tree.Symbol) -> tree.Symbol:
    """Return the derivative of a function of time, or in discrete time its next value."""
    if not work.model.discrete:
        return replace(symbol, primes=1)
    return replace(symbol, arguments=(added([*symbol.arguments, tree.whole(1)]),))


def forward_equation(work: Working, state: int, symbols: Mapping[int, tree.Symbol]) -> tree.Relation:
    """Return the Kolmogorov equation of one state, in the symbols of those that lead to it."""
    column = {i: moves(work, i, state) for i in symbols}
    return equation(next_moment(work, symbols[state]), work.weighted(column, symbols))


def forward_words(work: Working, surviving: bool, example: tree.Symbol | None = None) -> str:
    """Return what the unknowns of the Kolmogorov equations are, and what these are called."""
    when = f"{'step' if work.model.discrete else 'time'} {variables_of(work)[0].name}"
    letter = f" {inline(tree.Symbol(example.stem))}" if example else ""
    name = "Chapman-Kolmogorov" if work.model.discrete else "Kolmogorov"
    so_far = ", with no failure so far," * surviving
    return f"The probability{letter} of being in each state at {when}{so_far} obeys the {name} equations"


def show_transforms(work: Working, surviving: bool) -> Transformed:
    """Derive the transform of the probability of each state; if `surviving`, of being there with no failure yet."""
    model, worksheet = work.model, work.worksheet
    states = work.within_reach(model.down if surviving else ())
    time, argument = variables_of(work)
    t, s = worksheet.write(exact(time)), exact(argument)
    worksheet.argument, measure = argument, "surviving" if surviving else "probability"
    functions = work.probabilities(measure, states, t)
    start = {i: model.initial.get(i, ZERO) for i in states}
    values = _solved(work, states, s)
    transforms = {
        i: worksheet.let(one, values[i]) for i, one in work.transforms(measure, states, worksheet.write(s)).items()
    }
    # The equations are linear, so they hold if they do with each function of time read as its transform.
    reading: dict[Node, Value] = {functions[i]: values[i] for i in states}
    for i in states:
        later = (values[i] - start[i]) / s if model.discrete else s * values[i] - start[i]
        reading[next_moment(work, functions[i])] = later
    words = forward_words(work, surviving, functions[states[0]])
    worksheet.show(f"{words}:", [forward_equation(work, i, functions) for i in states], reading)
    initial = {
        i: worksheet.let(replace(functions[i], arguments=(tree.whole(0),)), start[i]) for i in states if start[i]
    }
    others = " (the others are 0)" * (len(initial) < len(states))
    worksheet.show(f"At the start{others}:", [equation(one, worksheet.write(start[i])) for i, one in initial.items()])
    matrix = [[_entry(work, i, j, s) for i in states] for j in states]
    sides = [work.weighted(dict(zip(states, row, strict=True)), transforms) for row in matrix]
    words = "Taking Laplace transforms:"
    if model.discrete:
        words = f"Multiplying by powers of {inline(worksheet.write(s))} and adding gives the geometric transforms:"
    worksheet.show(words, [equation(side, worksheet.write(start[j])) for side, j in zip(sides, states, strict=True)])
    return _by_cramer(work, transforms, matrix, list(start.values()))


def _entry(work: Working, source: int, target: int, s: Exact) -> Exact:
    same, move = int(source == target), moves(work, source, target)
    return same - s * move if work.model.discrete else same * s - move


def _solved(work: Working, states: Sequence[int], s: Exact) -> dict[int, Exact]:
    """Return the transforms by elimination, apart from the determinants that are shown."""
    model, inside = work.model, set(states)
    discount = 1 / s - 1 if model.discrete else s
    rates = {i: {j: rate for j, rate in model.rates[i].items() if j in inside} for i in states}
    leaving = {i: discount + total(rate for j, rate in model.rates[i].items() if j not in inside) for i in states}
    start = {i: chance for i, chance in model.initial.items() if i in inside}
    values = solve_from(rates, leaving, start, [{i: ONE} for i in states])
    return {i: unfold(value) / (s if model.discrete else 1) for i, value in zip(states, values, strict=True)}


def _by_cramer(
    work: Working, transforms: Mapping[int, Node], matrix: Sequence[Sequence[Exact]], start: Sequence[Exact]
) -> Transformed:
    worksheet = work.worksheet
    s = worksheet.write(exact(variables_of(work)[1]))

    def set_out(rows: Sequence[Sequence[Exact]], largest: int) -> Node | None:
        if not 1 < len(rows) <= largest:
            return None
        return tree.Call("det", (tree.Matrix(tuple(tuple(map(worksheet.write, row)) for row in rows)),))

    value = ExactMatrix.of(matrix).determinant()
    below = worksheet.let(work.letters.symbol("determinant", of=s), value)
    formulas = [equation(below, set_out(matrix, _LARGEST_DETERMINANT), worksheet.if_short(value))]
    above = {}
    for place, (state, transform) in enumerate(transforms.items()):
        rows = [[*row[:place], entry, *row[place + 1 :]] for row, entry in zip(matrix, start, strict=True)]
        above[state] = worksheet.let(work.symbol("determinant", state, of=s), worksheet.scalar(transform) * value)
        written = worksheet.if_short(worksheet.value(above[state]))
        formulas.append(equation(above[state], set_out(rows, _LARGEST_WITH_COLUMN), written))
    own = inline(work.letters.symbol("determinant", "i", of=s))
    words = (
        f"By Cramer's rule, the transform for state i is {own}/{inline(below)}, where {inline(below)} is the "
        f"determinant of these equations, and {own} has their right sides in the column of that state"
    )
    if len(matrix) == 1:
        worksheet.show(
            "So the transform is a quotient:",
            [equation(*transforms.values(), divided(above[min(above)], below)), *formulas],
        )
    elif all(formula.operators for formula in formulas):
        worksheet.show(f"{words}:", formulas)
    else:
        worksheet.show(f"{words}. The full list {TOO_LONG}.", formulas[:1])
    return Transformed(transforms, above, below)


def derive_transform(
    work: Working, goal: Goal, reward: Row, surviving: bool, factor: Exact, what: str, why: str
) -> None:
    """Derive the transform of the mean of a reward, times a factor that `why` explains. `what` names it."""
    states = work.within_reach(work.model.down if surviving else ())
    if not any(state in reward for state in states):
        conclude(work.worksheet, f"{what} counts no state that the model can be in, so:", goal, tree.whole(0))
        return
    found, scale = show_transforms(work, surviving), work.worksheet.write(factor)
    sums = multiplied([scale, work.weighted(reward, found.transforms)])
    quotient = divided(work.weighted(reward, found.numerators), found.determinant)
    counted = work.labels.names(state for state in reward if state in found.transforms)
    by_rule = multiplied([scale, quotient]) if len(states) > 1 else None
    conclude(work.worksheet, f"{what} counts {counted}{why}. So its transform is:", goal, sums, by_rule)


def derive_by_limit(work: Working, goal: Goal, reward: Row, surviving: bool = False) -> None:
    """Derive a long-run mean in discrete time from its geometric transform N/D; if `surviving`, a total."""
    worksheet, marker = work.worksheet, variables_of(work)[1]
    found, z, one = show_transforms(work, surviving), worksheet.write(exact(marker)), tree.whole(1)
    assert isinstance(z, tree.Symbol)
    sums = work.weighted(reward, found.numerators)
    top, bottom = worksheet.let(work.letters.symbol("numerator", of=z), worksheet.value(sums)), found.determinant
    words = f"The geometric transform of the measure at each step is {inline(top)}/{inline(bottom)}, where:"
    worksheet.show(words, [equation(top, sums, worksheet.if_short(worksheet.value(top)))])
    # With several closed classes, N and D share a power of 1 - z.
    order = next(k for k in range(len(found.transforms) + 1) if _at_one(worksheet.scalar(bottom), marker, k))

    def at_one(symbol: Node, primes: int) -> Node:
        assert isinstance(symbol, tree.Symbol)
        return worksheet.let(
            replace(symbol, arguments=(one,), primes=primes), _at_one(worksheet.scalar(symbol), marker, primes)
        )

    above, below = at_one(top, max(order - 1, 0)), at_one(bottom, order)
    values = [equation(symbol, worksheet.if_short(worksheet.value(symbol))) for symbol in (above, below)]
    if surviving:
        worksheet.show(
            f"The mean number of steps is the sum of the reliability over all steps, so put {marker.name} = 1:", values
        )
        conclude(worksheet, "Again:", goal, divided(above, below))
        return
    body = divided(multiplied([added([one, negated(z)]), top]), bottom)
    limit = worksheet.let(tree.Limit(body, z, one), substitute(worksheet.scalar(body), {marker: ONE}))
    worksheet.show(f"{inline(bottom)} vanishes at 1, so L'Hospital's rule needs:", values)
    by_rule = negated(divided(multiplied([tree.whole(order), above]), below))
    conclude(worksheet, "By the final value theorem, again:", goal, limit, by_rule)


def _at_one(polynomial: Exact, marker: Variable, order: int) -> Exact:
    return substitute(derivative(polynomial, marker, order), {marker: ONE})


def derive_decay(work: Working, goal: Goal, rank: int, surviving: bool) -> None:
    """Derive a rate of decay, as a root of the determinant."""
    worksheet, frequency = work.worksheet, variables_of(work)[1]
    determinant = show_transforms(work, surviving).determinant
    assert isinstance(determinant, tree.Symbol)
    words = f"The rates of decay are minus the roots of {inline(determinant)} other than 0. Number {rank} by size is:"
    conclude(worksheet, words, goal)
    at_root = substitute(worksheet.scalar(determinant), {frequency: -as_scalar(goal.value)})
    symbol = worksheet.let(replace(determinant, arguments=(negated(goal.title),)), at_root)
    worksheet.confirm(symbol, ZERO)
