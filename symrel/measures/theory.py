"""The names and models of one file: all that is needed to give a formula its value."""

from collections.abc import Mapping
from dataclasses import dataclass

from symrel.formula.declarations import Declarations
from symrel.formula.vocabulary import Vocabulary
from symrel.models.descriptions import Description


@dataclass(frozen=True, eq=False)
class Theory:
    """Plain data that refers to no file, so it can be sent to a worker."""

    vocabulary: Vocabulary
    declarations: Declarations
    models: Mapping[str, Description]
