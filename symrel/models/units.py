"""Independent units: the rates of each, and the chain of them all."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from math import comb, prod

from symrel.algebra.exact import ONE, ZERO, Exact
from symrel.errors import DomainError, InputError, located
from symrel.formula.names import Name
from symrel.formula.scope import Scope
from symrel.formula.tree import Node
from symrel.formula.vocabulary import Index
from symrel.limits import enforce
from symrel.models.chain import Chain, in_order
from symrel.models.compiler import Compiler
from symrel.models.descriptions import BlockDiagram, Unit
from symrel.models.model import Model, Row
from symrel.models.terms import Values
from symrel.models.variables import Space, members
from symrel.models.weights import Weights


@dataclass(frozen=True)
class UnitRates:
    """The rates of one unit, or in discrete time its probabilities for a step."""

    fail: Exact
    repair: Exact


def unit_rates(description: BlockDiagram, scope: Scope) -> dict[Name, UnitRates]:
    """Return every unit with its rates, which are checked as those of any model are."""
    weights = Weights(scope)
    units: dict[Name, UnitRates] = {}
    for unit in description.units:
        with located(unit.place or description.place):
            for name in members(unit.signature, scope):
                if name in units:
                    raise InputError(f"the unit {name} is declared twice")
                inner = _indexed(unit, name, scope)
                rates = [ZERO if part is None else inner.scalar(part) for part in (unit.fail, unit.repair)]
                try:
                    units[name] = UnitRates(*(_checked(rate, weights, description.discrete) for rate in rates))
                except DomainError as error:
                    raise DomainError(f"for unit {name}: {error.cause}") from None
            enforce("terms", len(units), "the model has too many units")
    return units


def _indexed(unit: Unit, name: Name, scope: Scope) -> Scope:
    if unit.index is None:
        return scope
    slots = zip(unit.signature.subscripts, name.subscripts, strict=True)
    numbers = [int(number) for slot, number in slots if isinstance(slot, Index)]
    if len(numbers) != 1:
        raise InputError("`index` needs an array of units with one range, such as x[1..n]")
    return scope.binding({unit.index: numbers[0]})


def _checked(value: Exact, weights: Weights, discrete: bool) -> Exact:
    if not discrete:
        return weights.rate(value)
    value = weights.probability(value)
    try:
        weights.probability(1 - value)
    except DomainError:
        raise DomainError(f"the probability {value} is more than 1") from None
    return value


def units_model(description: BlockDiagram, scope: Scope, also_from: Sequence[Node] = ()) -> Model:
    """Build the chain that has a variable for each unit."""
    units = unit_rates(description, scope)
    space = Space(tuple(units), (range(2),) * len(units))
    starts = [state for where in also_from for state in space.named_states(where, Compiler(space.names, scope))]
    return counting_model(description, scope, space.names, [(rates, 1) for rates in units.values()], starts)


def counting_model(
    description: BlockDiagram,
    scope: Scope,
    names: Sequence[Name],
    groups: Sequence[tuple[UnitRates, int]],
    also_from: Sequence[Values] = (),
) -> Model:
    """Build the chain whose variables count the working units in groups of like ones, each given with its size."""
    _refuse_if_large(description, groups)
    chain = Chain(description, scope, names)
    chain.start([(tuple(size for _, size in groups), ONE)])
    for state in also_from:
        chain.number(state)

    @cache
    def moves(place: int, working: int) -> dict[int, Exact]:
        rates, size = groups[place]
        return (_step if description.discrete else _jumps)(rates, working, size - working)

    def one_at_a_time(state: Values) -> Row:
        return {
            chain.number((*state[:place], count, *state[place + 1 :])): rate
            for place, working in enumerate(state)
            for count, rate in moves(place, working).items()
        }

    def all_at_once(state: Values) -> Row:
        targets: dict[Values, Exact] = {(): ONE}
        for place, working in enumerate(state):
            targets = {
                (*target, count): chain.weights.product(so_far, probability)
                for target, so_far in targets.items()
                for count, probability in moves(place, working).items()
            }
        return {chain.number(target): probability for target, probability in targets.items()}

    chain.explore(all_at_once if description.discrete else one_at_a_time)
    return in_order(chain.model([range(size + 1) for _, size in groups]))


def _refuse_if_large(description: BlockDiagram, groups: Sequence[tuple[UnitRates, int]]) -> None:
    moving = [(size, bool(rates.repair)) for rates, size in groups if rates.fail]
    states = prod(size + 1 for size, _ in moving)
    what = f"this needs the joint chain of the units of model {description.name}, which has too many"
    with located(description.place):
        enforce("states", states, f"{what} states")
        if description.discrete:
            transitions = prod((size + 1) ** 2 if mended else comb(size + 2, 2) for size, mended in moving)
        else:
            transitions = sum(states // (size + 1) * size * (1 + mended) for size, mended in moving)
        enforce("transitions", transitions, f"{what} transitions")


def _jumps(rates: UnitRates, working: int, failed: int) -> dict[int, Exact]:
    """Return the rate of going to each other number of working units."""
    jumps = {working - 1: working * rates.fail, working + 1: failed * rates.repair}
    return {count: rate for count, rate in jumps.items() if rate}


def _step(rates: UnitRates, working: int, failed: int) -> dict[int, Exact]:
    """Return the probability of each number of working units after one step."""
    law = [ONE]
    for works in [1 - rates.fail] * working + [rates.repair] * failed:
        law = [same * (1 - works) + fewer * works for same, fewer in zip([*law, ZERO], [ZERO, *law], strict=True)]
    return {count: probability for count, probability in enumerate(law) if probability}
