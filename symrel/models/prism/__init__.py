"""Markov chains in the PRISM language."""

from symrel.models.prism.program import Prism
from symrel.models.prism.read import open_times, read_prism, with_up

__all__ = ["Prism", "open_times", "read_prism", "with_up"]
