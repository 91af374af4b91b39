"""Formulas that are asked of a file from outside it: on the command line, or from Python."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from symrel.claims.times import with_times
from symrel.engines.specification import Specification
from symrel.errors import InputError
from symrel.formula.names import Name
from symrel.formula.tree import Node
from symrel.paper.document import Values
from symrel.paper.namespace import declare_by_use
from symrel.paper.values import read_values, with_sizes
from symrel.reader.read import read_formula, read_small


@dataclass(frozen=True, eq=False)
class Setting:
    """A theory with the names that the formulas declare by use, and the values that they are asked at."""

    spec: Specification
    at: Values
    small: tuple[Name, ...]

    def read(self, text: str) -> Node:
        """Read one of the formulas."""
        return read_formula(text, with_sizes(self.spec.vocabulary, self.at))


def setting_for(
    spec: Specification, formulas: Sequence[str], at: Iterable[tuple[str, str]] = (), small: Iterable[str] = ()
) -> Setting:
    """Prepare to read formulas. The theory is the same object unless they declare a name or a time."""
    vocabulary, declarations = declare_by_use(spec.vocabulary, spec.declarations, [(text, ()) for text in formulas])
    if vocabulary is not spec.vocabulary:
        spec = replace(spec, vocabulary=vocabulary, declarations=declarations)
    setting = Setting(spec, read_values(at, vocabulary), tuple(read_small(name, vocabulary) for name in small))
    trees = []
    for text in formulas:
        with suppress(InputError):  # Whoever asks for the formula meets the same fault.
            trees.append(setting.read(text))
    return replace(setting, spec=with_times(spec, trees))
