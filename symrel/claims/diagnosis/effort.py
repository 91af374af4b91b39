"""A bound on a search that is the same on every machine: work is counted, not timed."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import TypeVar

from symrel.formula import tree
from symrel.formula.declarations import Declarations, Definition
from symrel.formula.names import Stem

Item = TypeVar("Item")

# The unit is one operation on balls. These are the rough prices of a node in exact arithmetic, and of a measure.
EXACT_NODE = 5
_MEASURE = 300
_OPERATORS = (tree.Measure, tree.Property, tree.Derivative, tree.Integral, tree.Limit, tree.RootSum, tree.Root)


@dataclass(eq=False)
class Effort:
    """The work that a search has left. Prices follow from formulas alone, never from what an evaluator has cached."""

    declarations: Declarations
    left: int = 0
    _prices: dict[object, int] = field(default_factory=dict)

    @property
    def is_spent(self) -> bool:
        return self.left <= 0

    def paying(self, price: int, items: Iterable[Item]) -> Iterator[Item]:
        """Yield items at a price each, for as long as the effort lasts."""
        for item in () if self.is_spent else items:
            self.left -= price
            yield item
            if self.is_spent:
                return

    def price(self, node: tree.Node) -> int:
        """Return the price of an exact value of a formula, with that of the notation that it uses."""
        shapes = {_shape(part) for part in node.walk() if isinstance(part, tree.Symbol)}
        own = sum(_MEASURE if isinstance(part, _OPERATORS) else EXACT_NODE for part in node.walk())
        return own + sum(map(self._of_notation, sorted(shapes, key=repr)))

    def _of_notation(self, shape: tuple[Stem, int, int]) -> int:
        if shape not in self._prices:
            self._prices[shape] = 0  # A definition may refer to itself.
            entries = self.declarations.shaped_like(*shape)
            self._prices[shape] = max((self.price(e.body) for e in entries if isinstance(e, Definition)), default=0)
        return self._prices[shape]


def _shape(symbol: tree.Symbol) -> tuple[Stem, int, int]:
    return symbol.stem, len(symbol.subscripts), len(symbol.arguments)
