"""The results that an export holds."""

from collections.abc import Iterator
from dataclasses import dataclass

from symrel.claims.dependencies import models_under
from symrel.engines.specification import Specification
from symrel.errors import SymrelError
from symrel.formula.printers.plain import plain_text
from symrel.formula.tree import Node
from symrel.paper.document import Values
from symrel.report.findings import ClosedForm, Run, found, symbols_of


@dataclass(frozen=True)
class Export:
    """The text of a file, and why anything is missing from it."""

    text: str
    gaps: tuple[SymrelError, ...] = ()


def results_of(
    spec: Specification, run: Run, at: Values, model: str | None, longest: int
) -> Iterator[tuple[Node, ClosedForm | SymrelError]]:
    """Yield each symbol, with its closed form or an error. With a `model`, those of other models are left out."""
    for symbol in symbols_of(spec, run, at):
        if model is None or models_under(symbol, spec) <= {model}:
            try:
                yield symbol, run(found, symbol, at, longest)
            except SymrelError as error:
                yield symbol, left_out(plain_text(symbol), error)


def left_out(what: str, error: SymrelError) -> SymrelError:
    """Return the error that says what is missing, and why."""
    return type(error)(f"{what} is left out: {error.cause}", error.place)


def one_line(text: str) -> str:
    """Return text that cannot leave a comment."""
    return " ".join("".join(character if character.isprintable() else " " for character in text).split())


def unique(name: str, taken: set[str], suffix: str) -> str:
    """Return a name that is not taken, by adding a suffix as often as need be, and take it."""
    while name in taken:
        name += suffix
    taken.add(name)
    return name
