"""A derivation file as read: formulas are trees, and nothing is evaluated yet."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from symrel.claims.claim import Claim
from symrel.engines.specification import Specification
from symrel.errors import InputError, Place
from symrel.formula.names import Name
from symrel.formula.tree import Node

Values = Mapping[Name, Node]


@dataclass(frozen=True)
class Formula:
    """A formula as typed, and as read."""

    text: str
    tree: Node


@dataclass(frozen=True)
class Illegible:
    """A formula of the paper that cannot be made out."""

    id: str
    note: str
    place: Place


@dataclass(frozen=True, eq=False)
class Plot:
    """Each formula of `y` against `x`, once for each of `series` (which has at least one entry) on top of `at`."""

    id: str
    title: str
    x: Name
    range: tuple[Node, Node]
    y: tuple[Formula, ...]
    at: Values
    series: tuple[Values, ...]
    log: str
    place: Place
    mark: str = ""


@dataclass(frozen=True, eq=False)
class Table:
    """The columns at the values of each row, on top of `at`, to `digits` significant digits."""

    id: str
    title: str
    rows: tuple[Values, ...]
    columns: tuple[Formula, ...]
    at: Values
    digits: int
    place: Place


@dataclass(frozen=True)
class Uncovered:
    """A numbered equation of the manuscript that no claim names."""

    label: str | None
    text: str
    place: Place


@dataclass(frozen=True, eq=False)
class Document:
    """All that a file says. `inputs` has every file that was read for it, its own first."""

    path: Path
    spec: Specification
    title: str = ""
    source: str = ""
    claims: tuple[Claim, ...] = ()
    illegible: tuple[Illegible, ...] = ()
    plots: tuple[Plot, ...] = ()
    tables: tuple[Table, ...] = ()
    inputs: tuple[Path, ...] = ()
    uncovered: tuple[Uncovered, ...] = ()
    skipped: tuple[InputError, ...] = ()  # what could not be followed in the manuscript
