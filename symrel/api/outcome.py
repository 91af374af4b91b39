"""What `check` returns: plain data, with none of symrel's own formula trees."""

from dataclasses import dataclass

from symrel.claims import claim
from symrel.claims.claim import Counterexample, Verdict


@dataclass(frozen=True)
class Repair:
    """An edit that makes a refuted claim hold: the slip in words, and the mended claim as LaTeX."""

    slip: str
    printed: str


@dataclass(frozen=True)
class Outcome:
    """The verdict on a claim, with its grounds.

    `reading` is the LaTeX of what was read, and `method` says how it was decided, or why it is unreadable.
    `assumptions` has what the verdict takes for granted that the claim does not say. The rest belong to a refuted
    claim: `correct` is the left side's true formula in plain text, and `follows_from` the id of an earlier claim whose
    error it inherits.
    """

    id: str
    verdict: Verdict
    reading: str = ""
    method: str = ""
    correct: str | None = None
    counterexample: Counterexample | None = None
    repairs: tuple[Repair, ...] = ()
    hints: tuple[str, ...] = ()
    follows_from: str | None = None
    assumptions: tuple[str, ...] = ()


def published(outcome: claim.Outcome) -> Outcome:
    """Return the part of an outcome that is promised to users."""
    return Outcome(
        id=outcome.id,
        verdict=outcome.verdict,
        reading=outcome.reading,
        method=outcome.method,
        correct=outcome.correct,
        counterexample=outcome.counterexample,
        repairs=tuple(Repair(repair.slip, repair.printed) for repair in outcome.repairs),
        hints=outcome.hints,
        follows_from=outcome.follows_from,
        assumptions=outcome.assumptions,
    )
