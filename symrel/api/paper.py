"""A derivation file, from Python."""

from collections.abc import Iterable
from pathlib import Path

import sympy

from symrel.api.expressions import OwnSymbols
from symrel.api.outcome import Outcome, published
from symrel.api.system import System, valid_budget
from symrel.engines.specification import Specification
from symrel.errors import InputError, Place
from symrel.formula.depth import room_to_recurse
from symrel.paper.document import Document
from symrel.paper.load import load_document
from symrel.runner import DEFAULT_BUDGET
from symrel.runner.checking import FileCheck, check_files
from symrel.runner.opening import open_pool


class _Outcomes(list[Outcome]):
    """A list of outcomes, which a notebook shows as a table."""

    def __init__(self, file: FileCheck, spec: Specification) -> None:
        self._spec = spec
        self._results = {claim.id: (claim, outcome) for claim, outcome in file.results()}
        super().__init__(published(outcome) for _, outcome in self._results.values())

    def _repr_html_(self) -> str:
        from symrel.report.notebook import verdicts_html

        with room_to_recurse():
            return verdicts_html(self._spec, [self._results[outcome.id] for outcome in self])


class Paper(System):
    """The models, notation and claims of one file. `symrel.load` makes one."""

    def __init__(self, document: Document, symbols: Iterable[sympy.Symbol] = ()) -> None:
        super().__init__(document.spec, OwnSymbols(symbols), Place(str(document.path)))
        self._document = document
        self.path: Path = document.path
        self.title: str = document.title

    def check(
        self, budget: float | None = DEFAULT_BUDGET, jobs: int = 1, scheduler: str | None = None
    ) -> list[Outcome]:
        """Return the outcome of each claim, allowing each `budget` seconds. A bad model raises its error."""
        if jobs < 1:
            raise InputError(f"jobs must be 1 or more, not {jobs}")
        file = FileCheck(self.path, self._document)
        with room_to_recurse(), open_pool(jobs, scheduler) as pool:
            check_files([file], pool, valid_budget(budget))
        if file.error:
            raise file.error
        return _Outcomes(file, self._spec)

    def __repr__(self) -> str:
        return f"symrel.load({str(self.path)!r})"


def load(path: str | Path, symbols: Iterable[sympy.Symbol] = ()) -> Paper:
    """Read a derivation file or a PRISM model. Answers use any of `symbols` that bears a parameter's name."""
    return Paper(load_document(path), symbols)
