"""Sets of states and rewards, from the formulas that name them."""

from collections.abc import Callable, Iterator, Sequence
from difflib import get_close_matches
from typing import Any, TypeVar

from symrel.algebra.core.exact import ONE, ZERO, Exact
from symrel.algebra.elementary.zero import is_zero
from symrel.errors import InputError, SymrelError
from symrel.evaluation.scope import Scope
from symrel.formula.names import Name
from symrel.formula.tree import Logic, Node, States, Status
from symrel.models.compiler import Compiler, weigher
from symrel.models.model import Model, Row, State, once_per_model
from symrel.models.terms import Term

Item = TypeVar("Item")


def states_where(model: Model, where: Node, scope: Scope) -> frozenset[int]:
    """Return the states in a set: `{a, b}`, `up`, `down`, or a condition on the variables."""
    if isinstance(where, Status):
        return model.up if where.up else model.down
    if isinstance(where, States):
        return _named(model, where, scope)
    if isinstance(where, Logic) and _names_sets(where):
        parts = [states_where(model, operand, scope) for operand in where.operands]
        if where.operator == "not":
            return frozenset(range(len(model.states))) - parts[0]
        return frozenset.intersection(*parts) if where.operator == "and" else frozenset.union(*parts)
    return states_meeting(model, Compiler(model.variables, scope, model.derived, model.links).condition(where))


def states_meeting(model: Model, condition: Term) -> frozenset[int]:
    """Return the states where a compiled condition holds."""
    return frozenset(number for number, truth in over_states(model, condition.at) if truth)


def reward_of(model: Model, formula: Node, scope: Scope) -> Row:
    """Return the value of a formula in each state where it is not zero. A set of states gives 1 in each."""
    if _names_sets(formula):
        return dict.fromkeys(states_where(model, formula, scope), ONE)
    return values_in_states(model, Compiler(model.variables, scope, model.derived, model.links).number(formula))


def values_in_states(model: Model, term: Term) -> Row:
    """Return the value of a compiled formula in each state where it is not zero."""
    value = weigher(term, _plain_zero)
    return {number: reward for number, reward in over_states(model, value) if reward is not ZERO}


def over_states(model: Model, function: Callable[[Any], Item]) -> Iterator[tuple[int, Item]]:
    """Yield the number of each state with a function's value there. An error names the state."""
    for number, state in enumerate(model.states):
        try:
            value = function(state)
        except SymrelError as error:
            raise type(error)(f"in state {model.describe(number)}: {error.cause}", error.place) from None
        yield number, value


def unknown_state(name: str, model: str, names: Sequence[str]) -> InputError:
    """Return the error for a state that no transition has."""
    nearest = get_close_matches(name, names, 1) if not name.isdecimal() else []
    listed = ", ".join(names[:8]) + (", ..." if len(names) > 8 else "")
    hint = f"did you mean {nearest[0]}?" if nearest else f"its states are {listed}" if names else "it has none"
    return InputError(f"model {model} has no state {name}; {hint}")


def _plain_zero(value: Exact) -> Exact:
    return ZERO if is_zero(value) else value


def _names_sets(node: Node) -> bool:
    return isinstance(node, (States, Status)) or (isinstance(node, Logic) and any(map(_names_sets, node.operands)))


@once_per_model
def _numbers(model: Model) -> dict[State, int]:
    return {state: number for number, state in enumerate(model.states)}


def _named(model: Model, where: States, scope: Scope) -> frozenset[int]:
    numbers = _numbers(model)
    if model.variables:
        allowed = model.ranges[0] if model.ranges else None
        values = [(value_named(model.name, model.variables, allowed, member, scope),) for member in where.members]
        return frozenset(numbers[state] for state in values if state in numbers)
    names = [member if isinstance(member, str) else str(scope.whole(member)) for member in where.members]
    for name in names:
        if name not in numbers:
            raise unknown_state(name, model.name, [str(state) for state in model.states])
    return frozenset(numbers[name] for name in names)


def value_named(model: str, variables: Sequence[Name], allowed: range | None, member: Node | str, scope: Scope) -> int:
    """Return the value that `{member}` gives a model's one variable. It may be out of reach, but not out of range."""
    value = member if isinstance(member, str) else scope.whole(member)
    if len(variables) != 1 or isinstance(value, str):
        raise InputError(f"model {model} has no state {value}; name its states by a condition on its variables")
    if allowed is not None and value not in allowed:
        raise InputError(f"model {model} has no state {value}: {variables[0]} lies in {allowed[0]}..{allowed[-1]}")
    return value
