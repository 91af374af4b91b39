"""A bound on the processor time of a search."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf
from time import process_time


@dataclass(frozen=True)
class Deadline:
    """The reading of the process's clock at which a search gives up. A busy machine does not bring it nearer."""

    end: float = inf

    @property
    def left(self) -> float:
        """The seconds that remain."""
        return max(self.end - process_time(), 0.0)

    @property
    def passed(self) -> bool:
        return not self.left

    def within(self, seconds: float) -> Deadline:
        """Return the deadline for a step that may take at most so long."""
        return Deadline(min(self.end, process_time() + seconds))


NEVER = Deadline()
