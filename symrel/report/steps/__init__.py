"""Worked derivations: the steps from a model to a result."""

from symrel.report.steps.layout.step import Step
from symrel.report.steps.worked import worked_steps

__all__ = ["Step", "worked_steps"]
