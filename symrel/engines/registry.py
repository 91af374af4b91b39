"""The engines, in the order in which a query is put to them."""

from symrel.engines.any_size import searched
from symrel.engines.engine import Engine
from symrel.engines.hazards import engine as hazards
from symrel.engines.independent import combinatorial
from symrel.engines.independent import engine as independent
from symrel.engines.markov import engine as markov
from symrel.engines.regenerative import engine as regenerative

ENGINES: tuple[Engine, ...] = (
    searched.solve,
    combinatorial.solve,
    hazards.solve,
    independent.solve,
    markov.solve,
    regenerative.solve,
)
