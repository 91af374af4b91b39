"""A chain whose rates are hazards: its forward equations, solved one state after another."""

from symrel.algebra.core.exact import Exact, exact
from symrel.algebra.elementary.substitution import derivative, substitute
from symrel.engines.hazards.engine import ForwardEquations, reward_in_time
from symrel.engines.hazards.quadratures import TIME
from symrel.measures import queries
from symrel.report.steps.equations.chains import MOST_STATES, introduce
from symrel.report.steps.equations.in_time import function_of_time
from symrel.report.steps.equations.transforms import forward_words, moves, next_moment
from symrel.report.steps.layout.symbols import Letters
from symrel.report.steps.layout.uses import Use, at_time
from symrel.report.steps.layout.working import Goal, Working, conclude, show_values
from symrel.report.steps.layout.worksheet import Worksheet, equation


def derive_with_hazards(
    evidence: ForwardEquations, use: Use, worksheet: Worksheet, letters: Letters, goal: Goal
) -> None:
    """Derive the probability of each state in time, and the measure from those."""
    work, law, time = Working(evidence.chain, worksheet, letters, None), evidence.law, letters.variable("time")
    if not 0 < len(law) <= MOST_STATES:
        conclude(worksheet, f"As {evidence.reason}:", goal)
        return

    def in_time(function: Exact) -> Exact:
        return substitute(function, {TIME: exact(time)})

    introduce(work)
    t = worksheet.write(exact(time))
    symbols = work.probabilities("surviving" if evidence.stop else "probability", sorted(law), t)
    for state, symbol in symbols.items():
        worksheet.let(symbol, in_time(law[state]))
        worksheet.let(next_moment(work, symbol), in_time(derivative(law[state], TIME)))
    columns = {j: work.weighted({i: in_time(moves(work, i, j)) for i in law}, symbols) for j in symbols}
    worksheet.show(
        f"The rates are hazards in the time since the start. {forward_words(work, bool(evidence.stop))}:",
        [equation(next_moment(work, symbols[state]), column) for state, column in columns.items()],
    )
    show_values(
        worksheet, "No cycle joins these states, so an integrating factor gives each in turn:", symbols.values()
    )
    match use.query:
        case queries.Transient(reward):
            weights = {state: in_time(value) for state, value in reward_in_time(work.chain, reward).items()}
            function = Goal(function_of_time(use, goal.title, t), at_time(use, exact(time)))
            conclude(worksheet, "Adding over the states that count:", function, work.weighted(weights, symbols))
        case queries.Cumulative():
            conclude(worksheet, "Integrating over time what the states earn:", goal)
        case queries.Reach():
            conclude(worksheet, "Integrating over all time the flow into the target:", goal)
        case _:
            conclude(
                worksheet, "Their sum is the probability that the passage lasts longer, whose integrals give:", goal
            )
