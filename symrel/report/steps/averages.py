"""Long-run measures, as sums over the long-run probabilities."""

from symrel.algebra.exact import ONE, Exact, exact, total
from symrel.algebra.laplace import laplace
from symrel.formula.compose import added
from symrel.formula.queries import Remaining
from symrel.formula.tree import Node
from symrel.formula.values import as_scalar
from symrel.measures.regenerative.long_run import crossings
from symrel.models.model import Model, Row
from symrel.report.steps.balance import show_balance
from symrel.report.steps.renewal import LongRun, show_renewal
from symrel.report.steps.supplementary import Supplementary
from symrel.report.steps.uses import Use, at_time
from symrel.report.steps.working import Goal, Working, conclude


def show_long_run(work: Working) -> LongRun:
    """Derive the long-run probabilities, by each method that suits the model."""
    if not work.regenerates:
        return LongRun(show_balance(work), {}, {})
    found = show_renewal(work)
    Supplementary(work, found).show()
    return found


def jumps_between(model: Model, source: frozenset[int], target: frozenset[int]) -> tuple[Row, Row]:
    """Return each source's rate of jumps into the target, and its chance of one when its duration ends."""
    if not model.discrete:
        return crossings(model, source, target)
    sums = {i: total(p for j, p in (model.rates[i] or {i: ONE}).items() if j in target) for i in source}
    return {state: chance for state, chance in sums.items() if chance}, {}


def derive_mean(work: Working, goal: Goal, reward: Row) -> None:
    """Derive the long-run mean of a reward on the states."""
    found = show_long_run(work)
    words = "Weighting each state by its value:"
    if all(value == 1 for value in reward.values()):
        counted = [state for state in reward if state in found.probabilities]
        words = f"Adding over {work.labels.names(counted)}:" if len(counted) > 1 else "So:"
    conclude(work.board, words, goal, work.weighted(reward, found.probabilities))


def derive_flow(work: Working, goal: Goal, source: frozenset[int], target: frozenset[int]) -> None:
    """Derive the long-run rate of jumps from one set of states into another."""
    words = f"Adding the flows from {work.labels.names(source)} into {work.labels.names(target)}:"
    conclude(work.board, words, goal, _flow(work, show_long_run(work), source, target))


def derive_remaining(work: Working, goal: Goal, use: Use, query: Remaining) -> None:
    """Derive the density of the time that is left of a duration, or its transform."""
    found, states = show_renewal(work), work.chain.states(query.where)
    densities = Supplementary(work, found)
    densities.show()

    def transform(s: Exact) -> Node:
        return added(densities.transform(state, s) for state in sorted(states) if state in found.endings)

    if query.transformed:
        conclude(work.board, f"For {work.labels.names(states)}:", goal, transform(query.argument))
        return
    u, s = work.letters.variable("left"), exact(work.letters.variable("frequency"))
    work.board.confirm(transform(s), laplace(as_scalar(at_time(use, exact(u))), u, s))
    conclude(work.board, f"Inverting the transform for {work.labels.names(states)}:", goal)


def _flow(work: Working, found: LongRun, source: frozenset[int], target: frozenset[int]) -> Node:
    rates, branches = jumps_between(work.model, source, target)
    return added([work.weighted(rates, found.probabilities), work.weighted(branches, found.endings)])
