"""A model whose durations are all of phase type, as a Markov chain."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from symrel.algebra.core.exact import ONE, ZERO, Exact
from symrel.engines.regenerative.period import Subordinated, added, combined
from symrel.laws.law import Phase
from symrel.limits import enforce
from symrel.models.model import Model, Row, once_per_model


@dataclass(frozen=True, eq=False)
class PhaseChain:
    """`markov` has a state for each state of the model and each phase of its duration.

    `owners` gives the model's state for each, and `endings` the rate at which the duration ends there.
    """

    markov: Model
    owners: Sequence[int]
    endings: Sequence[Exact]

    def lifted(self, states: frozenset[int]) -> frozenset[int]:
        """Return the states of `markov` that stand for some of the model's."""
        return frozenset(number for number, owner in enumerate(self.owners) if owner in states)

    def reward(self, reward: Row, impulse: Row) -> Row:
        """Return the reward in `markov` that stands for one per unit of time and one at the ends of durations."""
        return {
            number: value
            for number, (owner, ending) in enumerate(zip(self.owners, self.endings, strict=True))
            if (value := reward.get(owner, ZERO) + ending * impulse.get(owner, ZERO))
        }


@once_per_model
def phase_chain(model: Model, most_phases: int | None = None) -> PhaseChain | None:
    """Expand every duration into its phases, unless one has none or too many."""
    by_law = {}
    for law in {duration.law for duration in model.durations.values()}:
        stages = law.phases()
        if stages is None or (most_phases is not None and len(stages) > most_phases):
            return None
        by_law[law] = stages
    return _expanded(model, {state: by_law[duration.law] for state, duration in model.durations.items()})


def _expanded(model: Model, phases: Mapping[int, Sequence[Phase]]) -> PhaseChain:
    counts = [len(phases[state]) if state in phases else 1 for state in range(len(model.states))]
    enforce("states", sum(counts), "the model has too many states once its durations are split into phases")
    pairs = [(state, k) for state, count in enumerate(counts) for k in range(count)]
    number = {pair: place for place, pair in enumerate(pairs)}
    afresh: dict[int, Row] = {state: {number[state, 0]: ONE} for state in range(len(counts))}
    for state, stages in phases.items():
        afresh[state] = {number[state, k]: phase.entry for k, phase in enumerate(stages) if phase.entry}
    chain = Subordinated.of(model)
    rates, endings = [], []
    for state, k in pairs:
        moves = [{number[j, k]: rate for j, rate in chain.keep[state].items()}, combined(chain.end[state], afresh)]
        phase = phases[state][k] if state in phases else None
        endings.append(phase.rate if phase and phase.last else ZERO)
        if phase and phase.last:
            moves.append(combined({j: phase.rate * p for j, p in model.durations[state].branches.items()}, afresh))
        elif phase:
            moves.append({number[state, k + 1]: phase.rate})
        rates.append(added(moves))
    names = [model.describe(state) + (f", phase {k + 1}" if state in phases else "") for state, k in pairs]
    up = frozenset(place for (state, _), place in number.items() if state in model.up)
    markov = Model(model.name, False, names, rates, combined(model.initial, afresh), up)
    return PhaseChain(markov, [state for state, _ in pairs], endings)
