"""The choice of a Markov chain to stand in for a model with general durations."""

from symrel.engines.regenerative.embedded import EmbeddedChain, embedded_chain
from symrel.engines.regenerative.phases import PhaseChain, phase_chain
from symrel.models.model import Model

# With more phases than this, the embedded chain is the smaller problem.
_MOST_PHASES = 8


def equivalent_chain(model: Model, stop: frozenset[int] = frozenset()) -> PhaseChain | EmbeddedChain:
    """Return a Markov chain with the same long-run means, or the same mean rewards until `stop` is entered."""
    return phase_chain(model, _MOST_PHASES) or embedded_chain(model, stop)
