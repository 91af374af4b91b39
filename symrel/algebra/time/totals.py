"""The former place of `analysis.totals`."""

from symrel.algebra.analysis.totals import total_before, total_forever

__all__ = ["total_before", "total_forever"]
