"""The engines, in the order in which a query is put to them."""

from symrel.measures.engine import Engine
from symrel.measures.hazards import engine as hazards
from symrel.measures.independent import combinatorial
from symrel.measures.independent import engine as independent
from symrel.measures.markov import engine as markov
from symrel.measures.regenerative import engine as regenerative

ENGINES: tuple[Engine, ...] = (
    combinatorial.solve,
    hazards.solve,
    independent.solve,
    markov.solve,
    regenerative.solve,
)
