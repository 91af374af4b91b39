"""A chain whose rates are hazards: its forward equations, solved one state after another."""

from symrel.algebra.calculus import derivative, substitute
from symrel.algebra.exact import Exact, exact
from symrel.formula import queries
from symrel.measures.hazards.engine import ForwardEquations, reward_in_time
from symrel.measures.hazards.quadratures import TIME
from symrel.report.steps.board import Board, equation
from symrel.report.steps.chains import MOST_STATES, introduce
from symrel.report.steps.in_time import function_of_time
from symrel.report.steps.symbols import Letters
from symrel.report.steps.transforms import forward_words, moves, next_moment
from symrel.report.steps.uses import Use, at_time
from symrel.report.steps.working import Goal, Working, conclude, show_values


def derive_with_hazards(evidence: ForwardEquations, use: Use, board: Board, letters: Letters, goal: Goal) -> None:
    """Derive the probability of each state in time, and the measure from those."""
    work, law, time = Working(evidence.chain, board, letters, None), evidence.law, letters.variable("time")
    if not 0 < len(law) <= MOST_STATES:
        conclude(board, f"As {evidence.reason}:", goal)
        return

    def in_time(function: Exact) -> Exact:
        return substitute(function, {TIME: exact(time)})

    introduce(work)
    t = board.write(exact(time))
    symbols = work.probabilities("surviving" if evidence.stop else "probability", sorted(law), t)
    for state, symbol in symbols.items():
        board.let(symbol, in_time(law[state]))
        board.let(next_moment(work, symbol), in_time(derivative(law[state], TIME)))
    columns = {j: work.weighted({i: in_time(moves(work, i, j)) for i in law}, symbols) for j in symbols}
    board.show(
        f"The rates are hazards in the time since the start. {forward_words(work, bool(evidence.stop))}:",
        [equation(next_moment(work, symbols[state]), column) for state, column in columns.items()],
    )
    show_values(board, "No cycle joins these states, so an integrating factor gives each in turn:", symbols.values())
    match use.query:
        case queries.Transient(reward):
            weights = {state: in_time(value) for state, value in reward_in_time(work.chain, reward).items()}
            function = Goal(function_of_time(use, goal.title, t), at_time(use, exact(time)))
            conclude(board, "Adding over the states that count:", function, work.weighted(weights, symbols))
        case queries.Cumulative():
            conclude(board, "Integrating over time what the states earn:", goal)
        case queries.Reach():
            conclude(board, "Integrating over all time the flow into the target:", goal)
        case _:
            conclude(board, "Their sum is the probability that the passage lasts longer, whose integrals give:", goal)
