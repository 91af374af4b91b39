"""Answering queries from the Markov renewal equations of a model in which one general duration runs at a time."""

from functools import partial

from symrel.algebra.core.exact import ZERO
from symrel.engines.engine import Problem, Solution, moment_of
from symrel.engines.explicit import ChainEvidence, ExplicitChain
from symrel.engines.regenerative import long_run, passage, remaining, transient
from symrel.errors import InputError
from symrel.evaluation.values import Value
from symrel.measures import queries
from symrel.measures.queries import FAILURES, Amount, Indicator, Jumps, Query


class RenewalEquations(ChainEvidence):
    """The value solves the equations of the chain that is embedded at the regenerations."""


def solve(problem: Problem, query: Query) -> Solution | None:
    """Answer a query on a model with general durations."""
    chain = ExplicitChain(problem.chain(), problem.scope)
    value = _value(chain, query) if chain.model.durations else None
    reason = "the equations between regenerations are solved by exact elimination"
    return None if value is None else Solution(value, RenewalEquations(reason, chain, problem.start is None))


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
        case queries.StateVector():
            return chain.vector(query, long_run.long_run_mean, transient.expected_at)
        case queries.Remaining(where, argument, transformed):
            method = remaining.remaining_transform if transformed else remaining.remaining_density
            return solved(method, there, argument) if (there := states(where)) else ZERO
        case queries.Decay() | queries.Generator():
            raise InputError(f"this measure needs a Markov model, but {chain.model.name} has a general duration")
    return None
