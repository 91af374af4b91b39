"""The two infinite values."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Infinity:
    """Plus or minus infinity: a mean time that may never end, a limit, the end of an integral."""

    sign: int = 1

    def __neg__(self) -> Infinity:
        return Infinity(-self.sign)

    def __repr__(self) -> str:
        return "inf" if self.sign > 0 else "-inf"


INFINITY = Infinity()
