"""Finding which rules or commands are enabled in a state."""

from collections.abc import Callable, Iterable
from itertools import chain
from typing import Any, Generic, TypeVar

from symrel.errors import Place, SymrelError
from symrel.models.steps import spend
from symrel.models.terms import Term, Values

Item = TypeVar("Item")
_Entry = tuple[Callable[[Values], Any], int, Place | None, Item]


class Guarded(Generic[Item]):
    """Items with guards, filed by a value that the guard pins, so that a state need not try them all."""

    def __init__(self, entries: Iterable[tuple[Term, Place | None, Item]]) -> None:
        """Each entry is a guard, the place to blame for its errors, and its item."""
        self._loose: list[_Entry[Item]] = []
        self._pinned: dict[int, dict[Any, list[_Entry[Item]]]] = {}
        for guard, place, item in entries:
            entry = guard.at, 1 + guard.steps, place, item
            if guard.pins:
                variable, value = next(iter(guard.pins.items()))
                self._pinned.setdefault(variable, {}).setdefault(value, []).append(entry)
            elif not guard.is_constant or guard.value:
                self._loose.append(entry)

    def enabled(self, state: Values) -> list[Item]:
        """Return the items whose guards hold in a state."""
        found, spent = [], len(self._pinned)
        pinned = [filed.get(state[variable], ()) for variable, filed in self._pinned.items()]
        for holds, steps, place, item in chain(self._loose, *pinned):
            spent += steps
            try:
                if holds(state):
                    found.append(item)
            except SymrelError as error:
                error.place = error.place or place
                raise
        spend(spent)
        return found
