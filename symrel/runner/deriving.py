"""Deriving several formulas from one file on a pool."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from symrel.errors import InputError, Place, SymrelError, located
from symrel.formula.tree import Node
from symrel.paper.document import Document
from symrel.paper.questions import setting_for
from symrel.runner.pool import Pool
from symrel.runner.task import packed_file
from symrel.runner.work import Answer, derive_one, list_notation

Explain = Callable[..., Sequence[Any]]


@dataclass(frozen=True)
class Derivation:
    """A formula as asked and as read, with its answer or else its error."""

    name: str
    formula: Node | None = None
    answer: Answer | None = None
    error: SymrelError | None = None
    approximate: bool = False
    # What `explain` gave, or why it gave nothing.
    steps: Sequence[Any] | SymrelError | None = None


class Deriver:
    """Formulas to derive from a file, or all its notation if there are none."""

    def __init__(
        self,
        document: Document,
        formulas: Sequence[str],
        at: Iterable[tuple[str, str]],
        small: Iterable[str],
        pool: Pool,
        budget: float | None,
    ) -> None:
        self._texts = formulas
        self._place = Place(str(document.path))
        with located(self._place):
            self.setting = setting_for(document.spec, formulas, at, small)
            if not formulas and not document.spec.declarations.notation:
                raise InputError("there is no notation to derive; name a formula, such as availability")
        # Calls `function(evaluator, *arguments)` in the worker.
        self.run = partial(pool.run_within, budget, packed_file(self.setting.spec))

    def derive(
        self,
        form: str | None = None,
        waiting: Callable[[str], None] = lambda name: None,
        explain: Explain | None = None,
    ) -> Iterator[Derivation]:
        """Yield each derivation, calling `waiting` with its name now and then. A failure does not stop the rest.

        `explain(evaluator, formula, at)` finds the steps to each answer, in the worker and with a budget of its own.
        """
        setting = self.setting
        for name, asked in self._asked():
            try:
                formula = setting.read(asked) if isinstance(asked, str) else asked
                answer = self.run(derive_one, formula, setting.at, setting.small, form, waiting=partial(waiting, name))
            except SymrelError as error:
                yield Derivation(name, error=type(error)(f"{name}: {error.cause}", error.place or self._place))
            else:
                steps = self._steps(explain, name, formula, waiting) if explain else None
                yield Derivation(name, formula, answer, approximate=bool(setting.small), steps=steps)

    def _steps(
        self, explain: Explain, name: str, formula: Node, waiting: Callable[[str], None]
    ) -> Sequence[Any] | SymrelError:
        try:
            return self.run(explain, formula, self.setting.at, waiting=partial(waiting, f"the steps of {name}"))
        except SymrelError as error:
            return type(error)(f"the steps of {name}: {error.cause}", error.place or self._place)

    def _asked(self) -> Sequence[tuple[str, str | Node]]:
        if self._texts:
            return [(text, text) for text in self._texts]
        with located(self._place):
            return self.run(list_notation, self.setting.at)
