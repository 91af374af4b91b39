"""The supplementary variable: how much is left of the running duration, in the long run."""

from collections.abc import Callable

from symrel.algebra.core.atom import NEGATIVE
from symrel.algebra.core.exact import Exact, exact, total
from symrel.algebra.core.signs import signs_of
from symrel.engines.regenerative.embedded import embedded_chain
from symrel.engines.regenerative.long_run import markov_mean
from symrel.engines.regenerative.residues import Z, mean_beyond, mean_over_law
from symrel.errors import UndefinedError
from symrel.laws.law import Law
from symrel.models.model import Model


def remaining_density(model: Model, states: frozenset[int], u: Exact) -> Exact:
    """Return the long-run density of being in one of the states with u left of the duration."""
    if signs_of(u) == NEGATIVE:
        raise UndefinedError("the time that remains of a duration cannot be negative")
    region = embedded_chain(model).subordinated.region
    return _averaged(model, states, lambda resolvent, law: mean_beyond(model, resolvent, law, u, region))


def remaining_transform(model: Model, states: frozenset[int], s: Exact) -> Exact:
    """Return the Laplace transform in u of `remaining_density`."""
    region = embedded_chain(model).subordinated.region
    # It is a convolution of the time spent with exp(-s u), which is a product of their transforms.
    return _averaged(model, states, lambda entry, law: mean_over_law(model, entry / (exact(Z) + s), law, region))


def _averaged(model: Model, states: frozenset[int], per_period: Callable[[Exact, Law], Exact]) -> Exact:
    """Return the long-run rate of an amount that each period yields, given its resolvent into the states."""
    if idle := states - set(model.durations):
        raise UndefinedError(f"no general duration runs in the state {model.describe(min(idle))}")
    chain = embedded_chain(model)
    amounts = {}
    for start, following in chain.periods.items():
        if not states.isdisjoint(following.completions):
            resolvent = chain.subordinated.resolvent(start)
            law = model.durations[start].law
            amounts[start] = total(per_period(entry, law) for state, entry in resolvent.items() if state in states)
    return markov_mean(chain.markov, chain.per_time(amounts))
