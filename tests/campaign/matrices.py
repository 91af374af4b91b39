"""The measures that are matrices. The oracle answers with a list of rows, or with None if a set has no state."""

from collections.abc import Callable, Iterator
from random import Random

from tests.campaign.models import condition, listed_set
from tests.campaign.oracle import Oracle
from tests.campaign.questions import Question, one_state
from tests.campaign.system import State, System
from tests.campaign.terms import Number, Term

# The argument that chooses some states, if there is one, and those states in their order.
_Choice = tuple[list[str], Callable[[Oracle], list[State]]]


def matrices(random: Random, system: System) -> Iterator[Question]:
    """Yield a question for each matrix that a model has."""

    def vector(name: str, entry: Callable[[Oracle, Term], Number], *time: str) -> Question:
        where, states = _choice(random, system)

        def answer(oracle: Oracle) -> list[list[Number]] | None:
            row = [entry(oracle, one_state(system, state)) for state in states(oracle)]
            return [row] if row else None

        return Question(name, _call(name, [*where, *time]), answer, not time)

    yield vector("initial_vector", Oracle.at_first)
    yield vector("steady_vector", lambda o, state: o.long_run(o.of_state(state)))
    yield vector("probability_vector", lambda o, state: o.at_time(o.of_state(state)), "t")
    if not system.durations:
        (first, rows), (second, columns) = _choice(random, system), _choice(random, system)
        if not (first and second):
            second, columns = [], rows
        yield Question("generator", _call("generator", first + second), lambda o: _block(o, rows(o), columns(o)))


def _call(name: str, arguments: list[str]) -> str:
    return f"{name}({', '.join(arguments)})" if arguments else name


def _choice(random: Random, system: System) -> _Choice:
    def meeting(where: Term) -> Callable[[Oracle], list[State]]:
        return lambda o: [state for state in _in_order(o) if where.at(system.values(state, o.point))]

    choices: list[_Choice] = [([], _in_order), (["up"], meeting(system.up)), (["down"], meeting(~system.up))]
    if system.names:
        states = random.sample(list(system.names), random.randint(1, len(system.names)))
        chosen: _Choice = [listed_set({state: system.names[state] for state in states}).text], lambda _: states
    else:
        where = condition(random, system.variables)
        chosen = [where.text], meeting(where)
    return random.choice([*choices, chosen, chosen])


def _in_order(oracle: Oracle) -> list[State]:
    """Return the states by the values of the variables, by their numbers, or as their names first appear."""
    system = oracle.system
    if not system.names or all(name.isdigit() for name in system.names.values()):
        return sorted(oracle.states, key=lambda state: system.names.get(state, state))
    transitions = system.text.partition("transitions")[2]
    return sorted(system.names, key=lambda state: transitions.index(system.names[state]))


def _block(oracle: Oracle, rows: list[State], columns: list[State]) -> list[list[Number]] | None:
    block = oracle.chain.generator([(state, None) for state in rows], [(state, None) for state in columns])
    if oracle.system.discrete:
        for state in set(rows) & set(columns):
            block[rows.index(state)][columns.index(state)] += 1
    return block if rows and columns else None
