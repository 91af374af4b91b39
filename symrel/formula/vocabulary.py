"""What the reader must know of a file: the shape of each declared name."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from symrel.algebra.domain import Domain
from symrel.formula.names import Name, Stem, plain
from symrel.formula.tree import Node

E, PI = Stem("e"), Stem("pi")
Clashes = frozenset[Stem]


@dataclass(frozen=True)
class Index:
    """An open subscript: `j` in the notation `P[j]`, or `1..n` in the family `lambda[1..n]`."""

    name: Name | None = None
    low: Node | None = None
    high: Node | None = None


@dataclass(frozen=True)
class Signature:
    """The key of a declaration, such as `mu`, `lambda[1..n]`, `alpha[3, k]` or `P[j](t)`."""

    stem: Stem
    subscripts: tuple[int | str | Index, ...] = ()
    arguments: tuple[Name, ...] = ()

    @property
    def is_family(self) -> bool:
        """Say whether some subscript has a range, as in `lambda[1..n]`."""
        return any(isinstance(slot, Index) and slot.low is not None for slot in self.subscripts)

    @property
    def bound(self) -> tuple[Name, ...]:
        """The indices and arguments that a key of the notation brings into its definition."""
        indices = (slot.name for slot in self.subscripts if isinstance(slot, Index) and slot.name)
        return (*indices, *self.arguments)

    def covers(self, name: Name) -> bool:
        """Say whether the name has this shape. The ends of a family depend on sizes, so are not looked at."""
        return (
            self.stem == name.stem
            and len(self.subscripts) == len(name.subscripts)
            and all(
                isinstance(part, int) if isinstance(slot, Index) else slot == part
                for slot, part in zip(self.subscripts, name.subscripts, strict=True)
            )
        )


def signature_for(name: Name) -> Signature:
    """Return the signature that covers just this name."""
    return Signature(name.stem, name.subscripts)


@dataclass(frozen=True)
class ModelWords:
    """The names that a model brings to its own formulas, and to the sets of states in its measures."""

    variables: tuple[Signature, ...] = ()
    states: frozenset[str] = frozenset()
    discrete: bool = False


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """Every declared name: parameters, sizes, means and notation, then distributions and models.

    `sizes` has their defaults, which settle where the digits of a subscript split.
    """

    signatures: tuple[Signature, ...] = ()
    sizes: Mapping[Name, int] = field(default_factory=dict)
    distributions: tuple[Name, ...] = ()
    models: Mapping[str, ModelWords] = field(default_factory=dict)
    # For notation that hands an argument on to a measure, by stem and number of arguments: their domains.
    argument_domains: Mapping[tuple[Stem, int], tuple[Domain | None, ...]] = field(default_factory=dict)
    notation: frozenset[Stem] = frozenset()

    @cached_property
    def clashes(self) -> Clashes:
        """The stems that a printer must mind for its text to read back.

        They are `e` and `pi` where a name hides the constant, and any that is both a value and a function.
        """
        values = {each.stem for each in self.signatures if not each.arguments}
        functions = {each.stem for each in self.signatures if each.arguments}
        fixed = {each for each in self.signatures if not each.subscripts and not each.arguments}
        hides_e = signature_for(plain("e")) in fixed
        hides_pi = PI in values | functions or {signature_for(plain("p")), signature_for(plain("i"))} <= fixed
        return frozenset([*(values & functions) - {E}, *[E] * hides_e, *[PI] * hides_pi])
