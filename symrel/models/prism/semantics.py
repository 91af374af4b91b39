"""What the commands of a PRISM model do in a state."""

from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

from symrel.algebra.exact import ONE, ZERO, Exact
from symrel.errors import InputError, SymrelError
from symrel.limits import current_limits, enforce
from symrel.models.compiler import weigher
from symrel.models.prism.compiler import PrismCompiler
from symrel.models.prism.program import Command
from symrel.models.terms import Guarded, Term, Values, remembered
from symrel.models.variables import Space
from symrel.models.weights import Weights

# A weight that is not zero, with the new value of some places in the state.
Outcome = tuple[Exact, tuple[tuple[int, int], ...]]
Outcomes = Callable[[Values], Sequence[Outcome]]


class _Action(NamedTuple):
    """An action, with a function for each module that takes part, which gives its enabled commands."""

    name: str
    modules: list[Callable[[Values], list[Outcomes]]]


class Semantics:
    """The parallel composition of the modules.

    Commands with one action fire together, and their weights multiply. In a DTMC, each enabled command or
    combination of commands is chosen with equal probability. A command is worked out once for each value of the
    variables that it uses, and only when it can fire.
    """

    def __init__(self, compiler: PrismCompiler, space: Space, weights: Weights) -> None:
        self._compiler, self._space, self._weights = compiler, space, weights
        program = compiler.description.program
        self._discrete = program.discrete
        self._shared = len(program.globals)
        self._room = current_limits().transitions
        self._shares: dict[int, Exact] = {}
        actions: dict[tuple[str, str], _Action] = {}
        for module in program.modules.values():
            by_action: dict[str, list[Command]] = {}
            for command in module.commands:
                by_action.setdefault(command.action, []).append(command)
            for name, commands in by_action.items():
                # Commands with no action do not synchronise, so each module's are an action apart.
                action = actions.setdefault((name, "" if name else module.name), _Action(name, []))
                action.modules.append(self._enabled(commands))
        self._actions = list(actions.values())

    def choices(self, state: Values) -> list[tuple[str, Sequence[Outcomes]]]:
        """Return each combination of commands that can fire, with its action."""
        found: list[tuple[str, Sequence[Outcomes]]] = []
        for name, modules in self._actions:
            enabled, count = [], 1
            for commands_of in modules:
                if not (commands := commands_of(state)):
                    break
                enabled.append(commands)
                count *= len(commands)
            else:
                if count > self._room:
                    enforce("transitions", count, f"the action {name} has too many transitions")
                found += [(name, combination) for combination in product(*enabled)]
        return found

    def transitions(self, state: Values) -> Iterator[tuple[str, Exact, Values]]:
        """Yield the action, the weight and the target of each transition from a state."""
        choices = self.choices(state)
        share = self._share(len(choices)) if self._discrete and len(choices) > 1 else None
        for action, commands in choices:
            for weight, changes in commands[0](state) if len(commands) == 1 else self._together(commands, state):
                target = list(state)
                for place, value in changes:
                    target[place] = value
                yield action, weight if share is None else self._weights.product(share, weight), tuple(target)

    def _share(self, count: int) -> Exact:
        if count not in self._shares:
            self._shares[count] = ONE / count
        return self._shares[count]

    def _together(self, commands: Sequence[Outcomes], state: Values) -> Sequence[Outcome]:
        multiply = self._weights.product
        outcomes = commands[0](state)
        for command in commands[1:]:
            more = command(state)
            if len(outcomes) * len(more) > self._room:
                enforce("transitions", len(outcomes) * len(more), "the state has too many transitions")
            outcomes = [(multiply(a, b), first + second) for a, first in outcomes for b, second in more]
        for _, changes in outcomes if self._shared else ():
            places = [place for place, _ in changes if place < self._shared]
            if len(set(places)) < len(places):
                raise InputError(f"two modules set {self._space.names[max(places, key=places.count)]} at once")
        return outcomes

    def _enabled(self, commands: Sequence[Command]) -> Callable[[Values], list[Outcomes]]:
        entries = [(self._compiler.term(command.guard), command) for command in commands]
        guarded = Guarded((guard, (guard, command, self._outcomes(command))) for guard, command in entries)

        def enabled(state: Values) -> list[Outcomes]:
            return [outcomes for guard, command, outcomes in guarded.candidates(state) if _holds(guard, command, state)]

        return remembered(enabled, frozenset().union(*(guard.uses for guard, _ in entries)))

    def _outcomes(self, command: Command) -> Outcomes:
        compiler = self._compiler
        checked = self._weights.probability if self._discrete else self._weights.rate
        uses: set[int] = set()
        updates = []
        for update in command.updates:
            weight = compiler.term(update.weight)
            changes = [(compiler.places[name], compiler.whole(value)) for name, value in update.changes.items()]
            uses.update(weight.uses, *(term.uses for _, term in changes))
            updates.append((weigher(weight, checked), changes))

        def outcomes(state: Values) -> list[Outcome]:
            try:
                found = [
                    (weight, self._new_values(changes, state))
                    for weight_at, changes in updates
                    if (weight := weight_at(state)) is not ZERO
                ]
                if self._discrete:
                    self._weights.require_one((weight for weight, _ in found), "the probabilities of the command")
            except SymrelError as error:
                error.place = error.place or command.place
                raise
            return found

        return remembered(outcomes, uses)

    def _new_values(self, changes: Sequence[tuple[int, Term]], state: Values) -> tuple[tuple[int, int], ...]:
        values = tuple([(place, term.at(state)) for place, term in changes])
        for place, value in values:
            if value not in self._space.ranges[place]:
                raise self._space.out_of_range(place, value)
        return values


def _holds(guard: Term, command: Command, state: Values) -> bool:
    try:
        return bool(guard.at(state))
    except SymrelError as error:
        error.place = error.place or command.place
        raise
