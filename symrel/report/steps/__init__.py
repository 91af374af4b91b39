"""Worked derivations: the steps from a model to a result."""
