"""Long-run measures, as sums over the long-run probabilities."""

from symrel.algebra.analysis.laplace import laplace
from symrel.algebra.core.exact import Exact, exact
from symrel.engines.markov.long_run import rates_across
from symrel.engines.regenerative.long_run import crossings
from symrel.evaluation.values import as_scalar
from symrel.formula.compose import added
from symrel.formula.tree import Node
from symrel.measures.queries import Remaining
from symrel.models.model import Model, Row
from symrel.report.steps.equations.balance import show_balance
from symrel.report.steps.equations.renewal import LongRunSymbols, show_renewal
from symrel.report.steps.equations.supplementary import Supplementary
from symrel.report.steps.layout.uses import Use, at_time
from symrel.report.steps.layout.working import Goal, Working, conclude


def show_long_run(work: Working) -> LongRunSymbols:
    """Derive the long-run probabilities, by each method that suits the model."""
    if not work.regenerates:
        return LongRunSymbols(show_balance(work), {}, {})
    found = show_renewal(work)
    Supplementary(work, found).show()
    return found


def jumps_between(model: Model, source: frozenset[int], target: frozenset[int]) -> tuple[Row, Row]:
    """Return each source's rate of jumps into the target, and its chance of one when its duration ends."""
    return (rates_across(model, source, target), {}) if model.discrete else crossings(model, source, target)


def derive_mean(work: Working, goal: Goal, reward: Row) -> None:
    """Derive the long-run mean of a reward on the states."""
    found = show_long_run(work)
    words = "Weighting each state by its value:"
    if all(value == 1 for value in reward.values()):
        counted = [state for state in reward if state in found.probabilities]
        words = f"Adding over {work.labels.names(counted)}:" if len(counted) > 1 else "So:"
    conclude(work.worksheet, words, goal, work.weighted(reward, found.probabilities))


def derive_flow(work: Working, goal: Goal, source: frozenset[int], target: frozenset[int]) -> None:
    """Derive the long-run rate of jumps from one set of states into another."""
    words = f"Adding the flows from {work.labels.names(source)} into {work.labels.names(target)}:"
    found, (rates, branches) = show_long_run(work), jumps_between(work.model, source, target)
    flows = [work.weighted(rates, found.probabilities), work.weighted(branches, found.completion_rates)]
    conclude(work.worksheet, words, goal, added(flows))


def derive_remaining(work: Working, goal: Goal, use: Use, query: Remaining) -> None:
    """Derive the density of the time that is left of a duration, or its transform."""
    found, states = show_renewal(work), work.chain.states(query.where)
    densities = Supplementary(work, found)
    densities.show()

    def transform(s: Exact) -> Node:
        return added(densities.transform(state, s) for state in sorted(states) if state in found.completion_rates)

    if query.transformed:
        conclude(work.worksheet, f"For {work.labels.names(states)}:", goal, transform(query.argument))
        return
    u, s = work.letters.variable("left"), exact(work.letters.variable("frequency"))
    work.worksheet.confirm(transform(s), laplace(as_scalar(at_time(use, exact(u))), u, s))
    conclude(work.worksheet, f"Inverting the transform for {work.labels.names(states)}:", goal)
