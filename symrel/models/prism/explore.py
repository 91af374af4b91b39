"""The reachable states of a PRISM model."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from symrel.algebra.core.exact import ONE, Exact
from symrel.errors import InputError, located
from symrel.evaluation.scope import Scope
from symrel.formula.depth import room_to_recurse
from symrel.formula.tree import Node
from symrel.models import terms
from symrel.models.chain import ChainBuilder, in_order
from symrel.models.compiler import Compiler
from symrel.models.model import Model, Row
from symrel.models.prism.compiler import PrismCompiler
from symrel.models.prism.program import Prism, Variable
from symrel.models.prism.semantics import Semantics, Sketch
from symrel.models.select import states_meeting
from symrel.models.terms import Values
from symrel.models.variables import Space

# The range of a variable of type `int`, as PRISM has it.
_UNBOUNDED = range(-(2**31), 2**31)


@dataclass(frozen=True, eq=False, kw_only=True)
class PrismModel(Model):
    """A chain with what its properties need: its initial states, and the program that it came from."""

    starts: tuple[int, ...]
    compiler: PrismCompiler
    semantics: Semantics


class _SeveralStarts(Mapping[int, Exact]):
    """Stands for the initial distribution where PRISM gives none, and refuses whatever asks for it."""

    def __init__(self, count: int) -> None:
        self._cause = (
            f"the model has {count:,} initial states: choose among them with a filter, "
            'as in filter(max, ..., "init"), or name one with starting(...)'
        )

    def __getitem__(self, state: int) -> Exact:
        raise InputError(self._cause)

    def __iter__(self) -> Iterator[int]:
        raise InputError(self._cause)

    def __len__(self) -> int:
        raise InputError(self._cause)


def prism_model(description: Prism, scope: Scope, also_from: Sequence[Node] = ()) -> PrismModel:
    """Build the states that can be reached from the initial ones, or from those that `also_from` names."""
    with room_to_recurse():
        return _explored(PrismCompiler(description, scope), also_from)


def _explored(compiler: PrismCompiler, also_from: Sequence[Node]) -> PrismModel:
    description, scope = compiler.description, compiler.scope
    variables = description.program.variables
    space = Space(
        tuple(description.names[variable.name] for variable in variables),
        tuple(_range(variable, compiler) for variable in variables),
    )
    chain = ChainBuilder(description, scope, space.names)
    semantics = Semantics(compiler, space, chain.weights)
    initial_states = _initial_states(compiler, space)
    for state in initial_states:
        chain.number(state)
    derived = {name: compiler.term(expression) for name, expression in description.offered.items()}
    for where in also_from:
        for state in space.named_states(where, Compiler(space.names, scope, derived)):
            chain.number(state)

    def row_of(state: Values) -> Row:
        row: dict[int, Exact] = {}
        for _, weight, target in semantics.transitions(state):
            chain.add(row, target, weight)
        return row

    sketch = cache(lambda: Sketch(compiler, space, chain.weights))
    chain.explore(row_of, lambda state: (target for _, _, target in sketch().transitions(state)))
    ordered = in_order(chain.model(space.ranges))
    states: Any = ordered.states
    starts = tuple(bisect_left(states, state) for state in initial_states)
    initial = {starts[0]: ONE} if len(starts) == 1 else _SeveralStarts(len(starts))
    parts: dict[str, Any] = vars(ordered) | {"initial": initial, "derived": derived}
    model = PrismModel(**parts, starts=starts, compiler=compiler, semantics=semantics)
    if description.working is None:
        return model
    with located(description.working.place or description.up_place):
        return replace(model, up=states_meeting(model, compiler.term(description.working)))


def _range(variable: Variable, compiler: PrismCompiler) -> range:
    if not variable.bounds:
        return range(2) if variable.boolean else _UNBOUNDED
    with located(variable.place):
        low, high = (compiler.whole(bound).value for bound in variable.bounds)
        if max(abs(low), abs(high)) >= 2**63:
            raise InputError(f"the bounds of {variable.name} do not fit in 64 bits")
        if low > high:
            raise InputError(f"the range {low}..{high} of {variable.name} is empty")
    return range(low, high + 1)


def _initial_states(compiler: PrismCompiler, space: Space) -> list[Values]:
    program = compiler.description.program
    if program.init is not None:
        with located(program.init.place):
            if not (states := space.satisfying(compiler.term(program.init))):
                raise InputError("no state meets the init block")
        return states
    values = []
    for place, variable in enumerate(program.variables):
        least = terms.constant(space.ranges[place][0] if variable.bounds else 0)
        with located(variable.place):
            values.append((compiler.whole(variable.initial) if variable.initial else least).value)
            if values[-1] not in space.ranges[place]:
                raise space.out_of_range(place, values[-1])
    return [tuple(values)]
