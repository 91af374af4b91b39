"""The record of what an evaluation rested on."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from symrel.algebra.atom import Variable
from symrel.algebra.exact import Exact
from symrel.algebra.region import Fact
from symrel.formula.names import Name
from symrel.laws.law import Law


@dataclass
class Trace:
    """What an evaluation rested on: conditions of the domain, and the sizes, parameters and laws that it read."""

    facts: list[Fact] = field(default_factory=list)
    values: dict[tuple[Name, Exact], None] = field(default_factory=dict)
    laws: dict[tuple[Name, Law], None] = field(default_factory=dict)
    # The sizes and parameters that the value depends on: those read where no binder or key had set them anew.
    inputs: set[Name] = field(default_factory=set)
    # The parameters that `at` leaves open.
    open: dict[Variable, None] = field(default_factory=dict)
    # Tests whose branches have domains of their own, the outer after the inner.
    forks: list[Exact] = field(default_factory=list)
    # Values at whose zeros the closed form of a sum or integral breaks down, and holds only as a limit.
    seams: list[Exact] = field(default_factory=list)
    # Long-run probabilities, each with a test of whether the graph puts it strictly between 0 and 1.
    shares: list[tuple[Exact, Callable[[], bool]]] = field(default_factory=list)

    @contextmanager
    def hiding(self, names: Iterable[Name]) -> Iterator[None]:
        """Keep bound names out of `inputs` for the length of a block."""
        new = set(names) - self.inputs
        try:
            yield
        finally:
            self.inputs -= new
