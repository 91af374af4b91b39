"""Measures of models in which one general duration runs at a time, under the names of those for Markov chains."""

from symrel.engines.regenerative.long_run import flow, long_run_mean
from symrel.engines.regenerative.passage import jump, passage_moment, reach, reward_until, sojourn, time_to
from symrel.engines.regenerative.remaining import remaining_density, remaining_transform
from symrel.engines.regenerative.transient import accumulated, expected_at, failure_frequency, failures

__all__ = [
    "accumulated",
    "expected_at",
    "failure_frequency",
    "failures",
    "flow",
    "jump",
    "long_run_mean",
    "passage_moment",
    "reach",
    "remaining_density",
    "remaining_transform",
    "reward_until",
    "sojourn",
    "time_to",
]
