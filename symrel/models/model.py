"""A model with its states spelt out."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

from symrel.algebra.core.exact import ONE, Exact
from symrel.formula.names import Name
from symrel.laws.law import Law
from symrel.models.network import Link
from symrel.models.terms import Term

State = str | tuple[int, ...]
# A sparse vector over the numbers of the states, with no zero in it.
Row = Mapping[int, Exact]
Result = TypeVar("Result")
Arguments = ParamSpec("Arguments")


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
    links: tuple[Link, ...] = ()

    @cached_property
    def _results(self) -> dict[Hashable, Any]:
        return {}

    def once(self, key: Hashable, work: Callable[[], Result]) -> Result:
        """Return the result of some work on this model, which is kept for as long as the model is."""
        if key not in self._results:
            self._results[key] = work()
        result: Result = self._results[key]
        return result

    @property
    def down(self) -> frozenset[int]:
        """The states that do not work."""
        return frozenset(range(len(self.states))) - self.up

    @cached_property
    def successors(self) -> list[set[int]]:
        """The states that each one leads to, by a rate or by the end of a duration."""
        ends = self.durations
        return [{*row, *(ends[i].branches if i in ends else ())} for i, row in enumerate(self.rates)]

    def describe(self, number: int) -> str:
        """Name a state as its author would."""
        return describe_state(self.states[number], self.variables)


def once_per_model(
    function: Callable[Concatenate[Model, Arguments], Result],
) -> Callable[Concatenate[Model, Arguments], Result]:
    """Keep the results of a function with the model that is its first argument."""

    @wraps(function)
    def kept(model: Model, /, *arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        key = (function, arguments, *keywords.items())
        return model.once(key, lambda: function(model, *arguments, **keywords))

    return kept


@once_per_model
def started(model: Model, state: int) -> Model:
    """Return the model with another initial state."""
    return replace(model, initial={state: ONE})


def describe_state(state: State, variables: Sequence[Name]) -> str:
    """Return the name of a state, or the values of its variables."""
    if isinstance(state, str):
        return state
    return ", ".join(f"{name} = {value}" for name, value in zip(variables, state, strict=True))
