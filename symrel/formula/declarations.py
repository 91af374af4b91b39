"""What the names of a file stand for."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from symrel.algebra.domain import Domain
from symrel.errors import Place
from symrel.formula.names import Name
from symrel.formula.tree import Node
from symrel.formula.vocabulary import Signature


@dataclass(frozen=True)
class Parameter:
    """A parameter or a family of them. A time or transform argument that its use declares is one too."""

    signature: Signature
    domain: Domain
    place: Place | None = None


@dataclass(frozen=True)
class Distribution:
    """A general duration, and the name of its mean."""

    name: Name
    mean: Name
    place: Place | None = None


@dataclass(frozen=True)
class Definition:
    """One entry of the notation, with its key as the file spells it."""

    signature: Signature
    body: Node
    key: str
    place: Place | None = None


@dataclass(frozen=True, eq=False)
class Declarations:
    """All the names of a file. A size with no default, as PRISM has them, must be given by `at`."""

    parameters: tuple[Parameter, ...] = ()
    sizes: Mapping[Name, int | None] = field(default_factory=dict)
    distributions: tuple[Distribution, ...] = ()
    notation: tuple[Definition, ...] = ()
