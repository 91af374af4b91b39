"""Independent units: how each one fails and is restored, the network that they make, and the chain of them all."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import product
from math import comb, prod

from symrel.algebra.core.atom import NONNEGATIVE, POSITIVE
from symrel.algebra.core.exact import ONE, ZERO, Exact, exact
from symrel.algebra.core.region import SignConstraint
from symrel.errors import DomainError, InputError, OutOfReachError, located
from symrel.evaluation.scope import Scope
from symrel.formula.names import Name
from symrel.formula.tree import Call, Node, Symbol
from symrel.formula.vocabulary import Index
from symrel.laws.closed import Gamma
from symrel.laws.law import Law
from symrel.laws.named import named_law
from symrel.limits import enforce
from symrel.models.chain import ChainBuilder, in_order
from symrel.models.compiler import Compiler
from symrel.models.descriptions import BlockDiagram, Unit
from symrel.models.model import Model, Row
from symrel.models.network import Link, node_name
from symrel.models.terms import Values
from symrel.models.variables import Space, members
from symrel.models.weights import Weights


@dataclass(frozen=True)
class UnitRates:
    """A unit with two rates, or in discrete time two probabilities for a step.

    It works at first with the probability `start`, which is 1 unless the unit never changes.
    """

    fail: Exact
    repair: Exact
    start: Exact = ONE


@dataclass(frozen=True)
class PeriodicUnit:
    """A unit that fails at a rate, and is renewed at the times offset, offset + period, and so on."""

    fail: Exact
    period: Exact
    offset: Exact


@dataclass(frozen=True)
class RenewalUnit:
    """A unit that alternates between a life and a repair, which are not both exponential. It may have no repair."""

    life: Law
    repair: Law | None


UnitProcess = UnitRates | PeriodicUnit | RenewalUnit


def is_constant(unit: UnitProcess) -> bool:
    """Say whether a unit stays as it starts."""
    return isinstance(unit, UnitRates) and not unit.fail


def unrestored(unit: UnitProcess) -> UnitProcess:
    """Return the unit that fails as this one first does, and stays failed."""
    if isinstance(unit, PeriodicUnit):
        return UnitRates(unit.fail, ZERO)
    if isinstance(unit, UnitRates):
        return replace(unit, repair=ZERO)
    is_exponential = isinstance(unit.life, Gamma) and unit.life.shape == 1
    return UnitRates(1 / unit.life.moment(1), ZERO) if is_exponential else RenewalUnit(unit.life, None)


def unit_processes(description: BlockDiagram, scope: Scope) -> dict[Name, UnitProcess]:
    """Return every unit with the way in which it moves. Its rates are checked as those of any model are."""
    weights = Weights(scope)
    units: dict[Name, UnitProcess] = {}
    for unit, name, inner in _members(description, scope):
        with located(unit.place or description.place):
            if name in units:
                raise InputError(f"the unit {name} is declared twice")
            try:
                units[name] = _process(unit, inner, weights, description.discrete)
            except DomainError as error:
                raise DomainError(f"for unit {name}: {error.cause}") from None
            enforce("terms", len(units), "the model has too many units")
    for name, works in description.given.items():
        units[checked_unit(name, units)] = UnitRates(ZERO, ZERO, exact(int(works)))
    return units


def checked_unit(name: Name, units: Mapping[Name, object]) -> Name:
    """Return a name that must be that of a unit."""
    if name not in units:
        raise InputError(f"{name} is not a unit of the model")
    return name


def links_of(description: BlockDiagram, scope: Scope) -> tuple[Link, ...]:
    """Return the units that join nodes."""
    links = []
    for unit, name, inner in _members(description, scope) if any(one.joins for one in description.units) else ():
        with located(unit.place or description.place):
            if ends := unit.joins:
                links.append(Link(name, node_name(ends.tail, inner), node_name(ends.head, inner), ends.one_way))
    return tuple(links)


def _members(description: BlockDiagram, scope: Scope) -> Iterator[tuple[Unit, Name, Scope]]:
    """Yield each single unit with its declaration, and with the scope in which its indices have their values."""
    for unit in description.units:
        with located(unit.place or description.place):
            names = members(unit.signature, scope)
        for name in names:
            slots = zip(unit.signature.subscripts, name.subscripts, strict=True)
            numbers = [int(number) for slot, number in slots if isinstance(slot, Index)]
            yield unit, name, scope.binding(dict(zip(unit.indices, numbers, strict=True))) if unit.indices else scope


def _process(unit: Unit, scope: Scope, weights: Weights, discrete: bool) -> UnitProcess:
    if unit.works:
        return UnitRates(ZERO, ZERO, _checked(scope.scalar(unit.works), weights, discrete=True))

    def rate_or_law(rate: Node | None, duration: Node | None) -> Exact | Law:
        if duration is None:
            return ZERO if rate is None else _checked(scope.scalar(rate), weights, discrete)
        law = _law(duration, scope)
        return weights.rate(law.rate) if isinstance(law, Gamma) and law.shape == 1 else law

    life, repair = rate_or_law(unit.fail, unit.life), rate_or_law(unit.repair, unit.repair_time)
    if unit.test and isinstance(life, Exact):
        period, offset = (ZERO if part is None else scope.scalar(part) for part in (unit.test.period, unit.test.offset))
        scope.require(SignConstraint(period, POSITIVE), f"the time {period} between tests is not positive")
        scope.require(SignConstraint(offset, NONNEGATIVE), f"the time {offset} of the first test is negative")
        # A test at 0 finds the unit new, so it stands for the same schedule as a first one after a period.
        return PeriodicUnit(life, period, ZERO if offset == period else offset) if life else UnitRates(ZERO, ZERO)
    if isinstance(life, Exact) and (isinstance(repair, Exact) or not life):
        return UnitRates(life, repair if isinstance(repair, Exact) else ZERO)
    return RenewalUnit(_as_law(life), None if repair == ZERO else _as_law(repair))


def _as_law(duration: Exact | Law) -> Law:
    return Gamma(ONE, duration) if isinstance(duration, Exact) else duration


def _law(duration: Node, scope: Scope) -> Law:
    if isinstance(duration, Symbol):
        return scope.law(scope.name_of(duration))
    assert isinstance(duration, Call)
    law, constraints = named_law(duration.function, [scope.scalar(argument) for argument in duration.arguments])
    for constraint in constraints:
        scope.require(constraint, f"an argument of the {duration.function} law is outside its range")
    return law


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
    units, links = unit_processes(description, scope), links_of(description, scope)
    groups = [(rates_of(name, unit), 1) for name, unit in units.items()]
    values = {True: range(1, 2), False: range(1), None: range(2)}
    space = Space(tuple(units), tuple(values[description.given.get(name)] for name in units))
    compiler = Compiler(space.names, scope, links=links)
    starts = [state for where in also_from for state in space.named_states(where, compiler)]
    return replace(counting_model(description, scope, space.names, groups, starts), links=links)


def rates_of(name: Name, unit: UnitProcess) -> UnitRates:
    """Return a unit that must be a Markov chain."""
    if not isinstance(unit, UnitRates):
        why = "is tested on a schedule" if isinstance(unit, PeriodicUnit) else "has a duration that is not exponential"
        raise OutOfReachError(f"this needs the joint Markov chain of the units, but there is none, as {name} {why}")
    return unit


def counting_model(
    description: BlockDiagram,
    scope: Scope,
    names: Sequence[Name],
    groups: Sequence[tuple[UnitRates, int]],
    also_from: Sequence[Values] = (),
) -> Model:
    """Build the chain whose variables count the working units in groups of like ones, each given with its size."""
    _refuse_if_large(description, groups)
    chain = ChainBuilder(description, scope, names)
    at_first = (_count_law([rates.start] * size) if rates.start != 1 else {size: ONE} for rates, size in groups)
    chain.start(
        (tuple(count for count, _ in counts), prod((chance for _, chance in counts), start=ONE))
        for counts in product(*(law.items() for law in at_first))
    )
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
    states = prod(size + 1 for rates, size in groups if rates.fail or rates.start not in (0, 1))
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
    return _count_law([1 - rates.fail] * working + [rates.repair] * failed)


def _count_law(chances: Sequence[Exact]) -> dict[int, Exact]:
    """Return the probability of each number of successes in independent trials."""
    law = [ONE]
    for works in chances:
        law = [same * (1 - works) + fewer * works for same, fewer in zip([*law, ZERO], [ZERO, *law], strict=True)]
    return {count: probability for count, probability in enumerate(law) if probability}
