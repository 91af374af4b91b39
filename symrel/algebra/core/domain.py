"""The sets that a variable may range over."""

from enum import StrEnum


class Domain(StrEnum):
    """A probability lies strictly between 0 and 1; an integer is 0, 1, 2, ..."""

    POSITIVE = "positive"
    NONNEGATIVE = "nonnegative"
    PROBABILITY = "probability"
    REAL = "real"
    INTEGER = "integer"
