"""Markov chains in the PRISM language."""

from symrel.models.prism.program import Prism
from symrel.models.prism.read import read_prism, with_up

__all__ = ["Prism", "read_prism", "with_up"]
