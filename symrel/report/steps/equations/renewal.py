"""The long run of a model with general durations, by the renewal-reward theorem.

P_k = sum(v_i m_ik)/sum(v_i m_i), where v counts the regenerations of a cycle in each state, m_i is the mean length of
a period from i, and m_ik the part of it that is spent in k.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from symrel.algebra.core.exact import Exact
from symrel.algebra.solving.graph import closed_classes, reachable
from symrel.algebra.solving.stationary import Stationary
from symrel.engines.markov import passage
from symrel.engines.regenerative.embedded import embedded_chain
from symrel.formula import tree
from symrel.formula.compose import added, divided, multiplied
from symrel.formula.tree import Node
from symrel.report.steps.equations.balance import show_classes
from symrel.report.steps.equations.periods import Periods, Table, show_periods
from symrel.report.steps.layout.symbols import inline
from symrel.report.steps.layout.working import Working, show_values
from symrel.report.steps.layout.worksheet import equation


@dataclass(frozen=True)
class LongRunSymbols:
    """The symbols of the long-run probabilities, and of the rates at which a duration ends in each state.

    `starts` is the long-run rate of regenerations in each state.
    """

    probabilities: dict[int, tree.Symbol]
    completion_rates: dict[int, Node]
    starts: dict[int, Exact]


def show_renewal(work: Working) -> LongRunSymbols:
    """Derive the long-run probabilities by the regenerative-point method."""
    worksheet, markov = work.worksheet, embedded_chain(work.model).markov
    embedded = closed_classes(markov.rates, markov.initial)
    classes = [sorted(reachable(work.model.successors, states)) for states in embedded]
    shares = show_classes(work, classes, [passage.reach(markov, frozenset(states)) for states in embedded])
    found = LongRunSymbols(
        work.probabilities("steady", sorted(state for states in classes for state in states)), {}, {}
    )
    periods = show_periods(work) if any(len(one) > 1 or one[0] in work.model.durations for one in classes) else None
    for states, share in zip(embedded, shares, strict=True):
        if periods and states[0] in periods.chances:
            _show_cycle(work, periods, states, share, found)
        else:
            symbol = worksheet.let(found.probabilities[states[0]], worksheet.value(share))
            words = f"Once in {work.labels.names(states)} the model stays there, so its long-run probability is:"
            worksheet.show(words, [equation(symbol, share)])
    return found


def running_states(work: Working, found: LongRunSymbols) -> list[int]:
    """Return the recurrent states in which a duration runs."""
    return [state for state in found.probabilities if state in work.model.durations]


def _show_visits(work: Working, periods: Periods, states: Sequence[int]) -> dict[int, Node]:
    worksheet, chances = work.worksheet, periods.chances
    home = next((state for state in states if state in work.model.initial), states[0])
    law = Stationary({i: {j: p for j, p in periods.chain.probabilities[i].items() if j != i} for i in states}).law()
    visits = {i: worksheet.let(work.symbol("visits", i), law[i] / law[home]) for i in states}
    inflow = {j: added(multiplied([chances[i][j], visits[i]]) for i in states if j in chances[i]) for j in states}
    worksheet.show(
        f"Let {inline(work.letters.symbol('visits', 'i'))} be the mean number of regenerations in state i during a "
        f"cycle, from one in {work.labels.names([home])} to the next. Then:",
        [equation(visits[home], tree.whole(1)), *(equation(visits[j], inflow[j]) for j in states if j != home)],
    )
    if len(states) > 1:
        show_values(worksheet, "Their solution is:", (visits[j] for j in states if j != home))
    return visits


def _show_cycle(work: Working, periods: Periods, states: Sequence[int], share: Node, found: LongRunSymbols) -> None:
    worksheet, visits = work.worksheet, _show_visits(work, periods, states)
    parts = added(multiplied([visits[i], periods.sojourns[i]]) for i in states)
    cycle = worksheet.let(work.letters.symbol("cycle"), worksheet.scalar(parts))
    worksheet.show(
        "The mean length of a cycle is:", [equation(cycle, parts, worksheet.if_short(worksheet.value(cycle)))]
    )
    found.starts.update({i: worksheet.scalar(divided(multiplied([share, visits[i]]), cycle)) for i in states})

    def per_time(table: Table, state: int, symbol: Node) -> tree.Relation:
        amount = added(multiplied([visits[i], table[i][state]]) for i in states if state in table[i])
        formula = divided(multiplied([share, amount]), cycle)
        worksheet.let(symbol, worksheet.value(formula))
        return equation(symbol, formula, worksheet.if_short(worksheet.value(symbol)))

    visited = sorted({k for i in states for k in periods.times[i]})
    words = "The long-run probability of a state is the share of a cycle that is spent there:"
    worksheet.show(words, [per_time(periods.times, k, found.probabilities[k]) for k in visited])
    densities = work.probabilities("remaining_density", running_states(work, found), tree.whole(0))
    completion_rates = {k: densities[k] for k in visited if k in densities}
    found.completion_rates.update(completion_rates)
    if completion_rates:
        words = "Likewise, the long-run rate at which the duration ends in each state is:"
        worksheet.show(words, [per_time(periods.completions, k, symbol) for k, symbol in completion_rates.items()])
