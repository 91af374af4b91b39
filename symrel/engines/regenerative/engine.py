"""Answering queries from the Markov renewal equations of a model in which one general duration runs at a time."""

from symrel.algebra.core.exact import ZERO
from symrel.engines.chain_queries import shared_value
from symrel.engines.engine import Problem, Solution
from symrel.engines.explicit import ChainEvidence, ExplicitChain
from symrel.engines.regenerative import long_run, passage, remaining, transient
from symrel.errors import InputError
from symrel.evaluation.values import Value
from symrel.measures import queries
from symrel.measures.queries import Query


class RenewalEquations(ChainEvidence):
    """The value solves the equations of the chain that is embedded at the regenerations."""


def solve(problem: Problem, query: Query) -> Solution | None:
    """Answer a query on a model with general durations."""
    chain = ExplicitChain(problem.chain(), problem.scope)
    value = _value(chain, query) if chain.model.durations else None
    reason = "the equations between regenerations are solved by exact elimination"
    return None if value is None else Solution(value, RenewalEquations(reason, chain, problem.start is None))


def _value(chain: ExplicitChain, query: Query) -> Value | None:
    match query:
        case queries.Remaining(where, argument, transformed):
            method = remaining.remaining_transform if transformed else remaining.remaining_density
            return chain.solved(method, there, argument) if (there := chain.states(where)) else ZERO
        case queries.Decay() | queries.Generator():
            raise InputError(f"this measure needs a Markov model, but {chain.model.name} has a general duration")
    return shared_value(chain, query, long_run, transient, passage)
