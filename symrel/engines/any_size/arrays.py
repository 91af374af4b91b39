"""The measures of arrays of independent units, for any size."""

from dataclasses import replace

from symrel.algebra.analysis.integral import integrate
from symrel.algebra.core.atom import POSITIVE, Variable
from symrel.algebra.core.exact import ONE, ZERO, Exact, exact, total
from symrel.algebra.core.infinity import INFINITY, Infinity
from symrel.algebra.elementary.functions import exp, power
from symrel.algebra.sequences.integers import Lattice
from symrel.algebra.sequences.stretches import Stretch, stretches
from symrel.algebra.sequences.terms import by_factorials, need
from symrel.engines.any_size.birth_death import as_condition, lattice_of
from symrel.engines.any_size.groups import Counts, Group, covers_the_model, spelt_out, unit_of
from symrel.engines.any_size.like_units import binomial_mean
from symrel.engines.any_size.unit_means import UnitMeans, are_alike, ends_of, mean_of_unlike, size_of
from symrel.errors import OutOfReachError
from symrel.evaluation.scope import Scope
from symrel.formula import tree
from symrel.formula.names import Name
from symrel.measures.queries import (
    DOWN,
    FAILURES,
    UP,
    WORKING,
    Amount,
    Birnbaum,
    Indicator,
    LongRun,
    MinimalSetCount,
    PassageMoment,
    Query,
    SystemSignature,
    Transient,
)
from symrel.models.descriptions import BlockDiagram

_TIME = Variable("t", tag="lifetime")
_NO_VOTE = "that is known for any size only where the system counts the working units of one array"


def of_units(query: Query, model: BlockDiagram, scope: Scope) -> Exact | Infinity | None:
    """Answer a query from the units one by one, or return None if it needs their joint chain."""
    need(not any(unit.joins for unit in model.units), "a network needs a definite size")
    if model.given or isinstance(query, Birnbaum):
        return _with_one_given(query, model, scope)
    if isinstance(query, SystemSignature | MinimalSetCount):
        return _of_a_vote(query, model, replace(scope, local={}))
    time = lattice_of(scope)[0].settled(query.time) if isinstance(query, Transient) else None
    units, outside = UnitMeans(model, time), replace(scope, local={})
    match query:
        case LongRun(Indicator() | Amount() as reward) | Transient(Indicator() | Amount() as reward, _, False):
            formula = as_condition(reward.where) if isinstance(reward, Indicator) else reward.formula
            return units.mean(spelt_out(formula, model), outside if isinstance(formula, tree.Status) else scope)
        case LongRun(reward) | Transient(reward, _, False) if reward == FAILURES:
            is_lifetime = False
        case Transient(reward, _, True) if reward == WORKING:
            is_lifetime = True
        case PassageMoment(target, order, central) if target == DOWN and (order == 1 or central):
            is_lifetime = True
        case _:
            return None
    up = spelt_out(UP, model)
    counts = Counts(model)
    counted = counts.rewritten(up)
    groups = list(counts.names.items())
    if len(groups) == 1 and (unit := unit_of(groups[0][0].module, model)) and unit.fail:
        return _of_one_array(query, is_lifetime, units, groups[0], counted, outside)
    if not units.fails_for_good(up, outside) or not is_lifetime:
        return None
    if isinstance(query, Transient):
        return units.mean(up, outside)
    if query == PassageMoment(DOWN) and not model.discrete:
        reliability = UnitMeans(model, exact(_TIME)).mean(up, outside)
        return integrate(reliability, _TIME, ZERO, INFINITY, scope.region)
    return None


def _one_array(model: BlockDiagram, scope: Scope) -> tuple[Group, Name, tree.Node]:
    """Return the units, if they are one array of which only the number that work matters; that number, and `up`."""
    counts = Counts(model)
    up = counts.rewritten(spelt_out(UP, model))
    need(len(counts.names) == 1 and covers_the_model(next(iter(counts.names)), model, scope), _NO_VOTE)
    return *next(iter(counts.names.items())), up


def _with_one_given(query: Query, model: BlockDiagram, scope: Scope) -> Exact:
    """Return the availability with one unit of an array fixed, or the difference that this unit makes."""
    (region, sums), outside = lattice_of(scope), replace(scope, local={})
    match query, list(model.given.items()):
        case Birnbaum(unit, _), []:
            weights = {1: 1, 0: -1}
        case ((LongRun(reward) | Transient(reward, _, False)), [(name, works)]) if reward == WORKING:
            unit, weights = tree.symbol_for(name), {int(works): 1}
        case _:
            raise OutOfReachError("that measure is not known under `given` for a model of any size")
    group, count, up = _one_array(model, outside)
    if not isinstance(unit, tree.Symbol) or unit_of(unit, model) is None or isinstance(unit.subscripts[0], str):
        raise OutOfReachError(_NO_VOTE)
    (low, high), own = ends_of(group, outside), region.settled(scope.scalar(unit.subscripts[0]))
    need(region.holds(own - low) and region.holds(high - own), "the unit is not in the array")
    time = getattr(query, "time", None)
    units = UnitMeans(model, None if time is None else region.settled(time))

    def reward_of(others: Exact, inside: Lattice) -> Exact:
        within = outside.narrowed(inside)
        return total(w * inside.settled(within.binding({count: others + k}).scalar(up)) for k, w in weights.items())

    def working(index: Exact, inside: Lattice) -> Exact:
        return units.mean(group.module, outside.narrowed(inside).binding({group.index: index}))

    if low == high or are_alike(working, low, high, outside):
        return binomial_mean(reward_of, high - low, working(low, region), region, sums)
    return mean_of_unlike(reward_of, working, low, high, outside, without=own)


def _of_a_vote(query: SystemSignature | MinimalSetCount, model: BlockDiagram, scope: Scope) -> Exact:
    """Count for a k-out-of-n system, whose minimal path sets are all those of k units, and cut sets of n - k + 1."""
    group, count, up = _one_array(model, scope)
    region, size, needed = lattice_of(scope)[0], size_of(group, scope), _threshold(group, count, up, scope)
    need(region.holds(needed - 1), _NO_VOTE)
    if isinstance(query, SystemSignature):
        return exact(int(region.is_null(size - needed + 1 - query.rank)))
    members = needed if query.paths else size - needed + 1
    return by_factorials(region, size, members) if query.size is None or region.is_null(members - query.size) else ZERO


def _threshold(group: Group, count: Name, up: tree.Node, scope: Scope) -> Exact:
    """Return k, if the system works just when at least k of a group do; else 0."""
    region, sums = lattice_of(scope)

    def look(stretch: Stretch) -> tuple[Stretch, bool]:
        inside = scope.narrowed(stretch.inside).binding({count: exact(stretch.index)})
        return stretch, bool(stretch.inside.settled(inside.scalar(up)))

    parts = stretches(ZERO, size_of(group, scope), region, sums.letters, look)
    working = [works for _, works in parts]
    return parts[working.index(True)][0].low if any(working) and working == sorted(working) else ZERO


def _of_one_array(
    query: Query, is_lifetime: bool, units: UnitMeans, named: tuple[Group, Name], up: tree.Node, scope: Scope
) -> Exact | None:
    """Return a measure of a system that works just when enough of one array's units do, if it is series or parallel."""
    model, (group, count), (region, sums) = units.model, named, lattice_of(scope)
    (low, high), size, structure = ends_of(group, scope), size_of(group, scope), spelt_out(UP, units.model)

    def rates(index: Exact, inside: Lattice) -> tuple[Exact, Exact]:
        return units.rates(group.module, scope.narrowed(inside).binding({group.index: index}))

    needed = _threshold(group, count, up, scope)
    is_series = needed == size and region.signs(size) == POSITIVE
    if is_series and is_lifetime:
        if model.discrete:
            lasting = sums.product(lambda k, r: 1 - rates(k, r)[0], low, high, region)
            if units.time is not None:
                return power(lasting, units.time)
            return ONE / (1 - lasting) if query == PassageMoment(DOWN) else lasting / (1 - lasting) ** 2
        rate = sums.total(lambda k, r: rates(k, r)[0], low, high, region)
        if units.time is not None:
            return exp(-rate * units.time)
        return 1 / rate if query == PassageMoment(DOWN) else 1 / rate**2
    if is_lifetime:
        return (
            units.mean(structure, scope) if units.time is not None and units.fails_for_good(structure, scope) else None
        )
    if model.discrete or not (is_series or (needed == 1 and units.time is None)):
        return None
    # A series system fails from its one up state, and a parallel one is restored from its one down state.
    available = units.mean(structure, scope)
    rate = sums.total(lambda k, r: rates(k, r)[0 if is_series else 1], low, high, region)
    return rate * (available if is_series else 1 - available)
