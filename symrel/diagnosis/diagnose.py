"""The stages of a diagnosis, each with its own budget of work."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from flint import ctx

from symrel.claims.claim import Claim, Outcome, Repair
from symrel.claims.witness import Witness
from symrel.diagnosis.hinting.break_even import break_even_points
from symrel.diagnosis.hinting.edges import edge_hint
from symrel.diagnosis.hinting.hints import hints
from symrel.diagnosis.hinting.inheritance import follows_from
from symrel.diagnosis.repairing.repairs import repairs
from symrel.diagnosis.screening.screen import Screen, precision_for
from symrel.diagnosis.screening.sites import size
from symrel.engines.evaluator import Evaluator

# In the units of `Effort`, of which a second has some 150,000.
_FOR_REPAIRS = 500_000
_FOR_EARLIER_LINES = 60_000
_FOR_HINTS = 60_000
_SMALL_ADDITION = 3


class Diagnosis:
    """The diagnosis of one refuted claim. Each step yields the outcome again whenever it has more to say."""

    def __init__(self, evaluator: Evaluator, witness: Witness, earlier: Sequence[Claim]) -> None:
        self._evaluator, self._earlier = evaluator, earlier
        self._screen = Screen(evaluator, witness)

    def of_the_slip(self, outcome: Outcome) -> Iterator[Outcome]:
        """Add the repairs, and the earlier line that the error comes from."""
        with ctx.workprec(precision_for(self._screen.claim)):
            self._screen.allow(_FOR_REPAIRS)
            for best in repairs(self._evaluator, self._screen):
                yield (outcome := replace(outcome, repairs=best))
            if self._earlier:
                self._screen.allow(_FOR_EARLIER_LINES)
                source = follows_from(self._evaluator, self._screen, self._earlier, outcome.repairs)
                yield replace(outcome, follows_from=source)

    def with_hints(self, outcome: Outcome) -> Iterator[Outcome]:
        """Add break-even points and the edge at which alone it fails; else other hints, unless a repair says it all."""
        for hint in break_even_points(self._screen.witness):
            yield (outcome := replace(outcome, hints=(*outcome.hints, hint)))
        with ctx.workprec(precision_for(self._screen.claim)):
            self._screen.allow(_FOR_HINTS)
            if edge := edge_hint(self._evaluator, self._screen):
                yield replace(outcome, hints=(*outcome.hints, edge))
            elif not self._says_it_all(outcome.repairs):
                for hint in hints(self._evaluator, self._screen):
                    yield (outcome := replace(outcome, hints=(*outcome.hints, hint)))

    def _says_it_all(self, found: Sequence[Repair]) -> bool:
        """Say whether the best repair is small. A large one tells little, as any two formulas differ by a term."""
        return bool(found) and size(found[0].statement) <= size(self._screen.statement) + _SMALL_ADDITION
