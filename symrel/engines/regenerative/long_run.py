"""Time averages of a model with general durations."""

from symrel.algebra.core.exact import Exact, total
from symrel.engines.markov import long_run
from symrel.engines.regenerative.equivalent import equivalent_chain
from symrel.engines.regenerative.rounding import solved
from symrel.models.model import Model, Row


def long_run_mean(model: Model, reward: Row) -> Exact:
    """Return the long-run average of a reward on the states.

    >>> from symrel.algebra.core.atom import Variable
    >>> from symrel.algebra.core.exact import ONE, exact
    >>> from symrel.formula.names import plain
    >>> from symrel.laws.general import GeneralLaw
    >>> from symrel.models.model import Duration
    >>> a, b = exact(Variable("a")), exact(Variable("b"))
    >>> repair = Duration(plain("B"), GeneralLaw("B", b), {0: ONE}, {})
    >>> unit = Model("unit", False, ["up", "down"], [{1: a}, {}], {0: ONE}, frozenset({0}), durations={1: repair})
    >>> long_run_mean(unit, {0: ONE})
    (1)/(a*b + 1)
    """
    return _average(model, reward, {})


def flow(model: Model, source: frozenset[int], target: frozenset[int]) -> Exact:
    """Return the long-run rate of jumps from one set into another. A self-loop is no jump."""
    return _average(model, *crossings(model, source, target))


def crossings(model: Model, source: frozenset[int], target: frozenset[int]) -> tuple[Row, Row]:
    """Return each source's rate of jumps into the target, and its chance of one when its duration ends."""

    def into_target(rows: dict[int, Row]) -> Row:
        sums = {i: total(entry for j, entry in row.items() if j != i and j in target) for i, row in rows.items()}
        return {state: value for state, value in sums.items() if value}

    branches = {state: model.durations[state].branches for state in source if state in model.durations}
    return into_target({state: model.rates[state] for state in source}), into_target(branches)


def _average(model: Model, reward: Row, impulse: Row) -> Exact:
    chain = equivalent_chain(model)
    return markov_mean(chain.markov, chain.reward(reward, impulse))


def markov_mean(chain: Model, reward: Row) -> Exact:
    """Return the long-run mean of a reward in a Markov chain that stands in for a model."""
    return solved(long_run.long_run_mean, "long run", chain, reward)
