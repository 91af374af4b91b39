"""A model with its states spelt out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from symrel.algebra.exact import Exact
from symrel.formula.names import Name
from symrel.laws.law import Law
from symrel.models.terms import Term

State = str | tuple[int, ...]
# A sparse vector over the numbers of the states, with no zero in it.
Row = Mapping[int, Exact]


@dataclass(frozen=True)
class Duration:
    """The general duration that runs in a state, and the probability of each next state when it ends.

    `restarts` is the part of the state's exponential rates that starts the duration afresh.
    """

    distribution: Name
    law: Law
    branches: Row
    restarts: Row


@dataclass(frozen=True, eq=False)
class Model:
    """A Markov chain, or a regenerative process if it has `durations`. Never changed once built.

    `rates[i][j]` is the total exponential rate from state i to state j, or in discrete time the probability.
    Self-loops are kept as written; a state with no way out has an empty row. A state is a name, or the values of
    `variables`, which lie in `ranges`. Some states may be out of reach of `initial`.
    """

    name: str
    discrete: bool
    states: Sequence[State]
    rates: Sequence[Row]
    initial: Row
    up: frozenset[int]
    variables: tuple[Name, ...] = ()
    durations: Mapping[int, Duration] = field(default_factory=dict)
    ranges: tuple[range, ...] = ()
    # Further names that conditions may use, such as the labels of a PRISM model.
    derived: Mapping[Name, Term] = field(default_factory=dict)

    @property
    def down(self) -> frozenset[int]:
        """The states that do not work."""
        return frozenset(range(len(self.states))) - self.up

    def describe(self, number: int) -> str:
        """Name a state as its author would."""
        return describe_state(self.states[number], self.variables)


def describe_state(state: State, variables: Sequence[Name]) -> str:
    """Return the name of a state, or the values of its variables."""
    if isinstance(state, str):
        return state
    return ", ".join(f"{name} = {value}" for name, value in zip(variables, state, strict=True))
