"""Answering queries from the linear equations of a Markov chain, in either kind of time."""

from functools import partial

from symrel.algebra.core.exact import ZERO
from symrel.engines.engine import Problem, Solution, moment_of
from symrel.engines.explicit import ChainEvidence, ExplicitChain
from symrel.engines.markov import long_run, passage, spectrum, transient
from symrel.engines.markov.generator import generator
from symrel.errors import UndefinedError
from symrel.evaluation.values import Value
from symrel.limits import enforce
from symrel.measures import queries
from symrel.measures.queries import FAILURES, Amount, Indicator, Jumps, Query


class MarkovEquations(ChainEvidence):
    """The value solves the chain's balance, first-step or Kolmogorov equations."""


def solve(problem: Problem, query: Query) -> Solution | None:
    """Answer a query on a model with no general duration."""
    model = problem.chain()
    return None if model.durations else solve_chain(ExplicitChain(model, problem.scope), query, problem.start is None)


def solve_chain(chain: ExplicitChain, query: Query, as_written: bool) -> Solution | None:
    """Answer a query on a chain that is built already."""
    value = _value(chain, query)
    reason = "the chain's linear equations are solved by exact elimination"
    return None if value is None else Solution(value, MarkovEquations(reason, chain, as_written))


def _value(chain: ExplicitChain, query: Query) -> Value | None:
    solved, states = chain.solved, chain.states
    match query:
        case queries.LongRun(Jumps(source, target)):
            return solved(long_run.flow, states(source), states(target))
        case queries.LongRun(Indicator() | Amount() as reward):
            return chain.noting_share(reward, solved(long_run.long_run_mean, chain.reward(reward)))
        case queries.Transient(Indicator() | Amount() as reward, time, surviving):
            return solved(transient.expected_at, chain.reward(reward), time, surviving)
        case queries.Transient(jumps, time, False) if jumps == FAILURES:
            return solved(transient.failure_frequency, time)
        case queries.Cumulative(Indicator() | Amount() as reward, time):
            return solved(transient.accumulated, chain.reward(reward), time)
        case queries.Cumulative(jumps, time) if jumps == FAILURES:
            return solved(transient.failures, time)
        case queries.Reach(target):
            return solved(passage.reach, states(target))
        case queries.PassageMoment(target):
            return moment_of(query, partial(solved, passage.passage_moment, states(target)))
        case queries.Sojourn(state):
            return solved(passage.sojourn, chain.state(state))
        case queries.NextState(state, target):
            return solved(passage.jump, chain.state(state), states(target))
        case queries.Decay(rank, surviving):
            return (spectrum.survival_decay if surviving else spectrum.decay)(chain.model, rank, chain.scope.region)
        case queries.Generator():
            rows, columns = chain.in_order(query.rows), chain.in_order(query.columns)
            enforce("transitions", len(rows) * len(columns), "the generator has too many entries")
            return generator(chain.model, rows, columns)
        case queries.StateVector():
            return chain.vector(query, long_run.long_run_mean, transient.expected_at)
        case queries.Remaining(where):
            # A rate of 0 may have put the states with a duration out of reach.
            if states(where):
                raise UndefinedError("the time that remains needs a model with a general duration")
            return ZERO
    return None
