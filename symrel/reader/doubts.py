"""Doubts about a reading. A refutation stands only if it does not hang on one."""

from dataclasses import dataclass


@dataclass
class Doubts:
    """Where a text has a likely reading and a less likely one. `other` takes the less likely one of each."""

    other: bool = False
    met: bool = False
    # Why the claim may hold even if the reading is refuted, where there is no second reading to try.
    excuse: str = ""

    def choose(self, likely: bool) -> bool:
        """Note a doubt, and return the answer for this reading."""
        self.met = True
        return likely != self.other
