"""Checking one claim: deciding it, then explaining a refutation."""

from collections.abc import Sequence
from dataclasses import replace

from symrel.claims.claim import Claim, Outcome, Verdict
from symrel.claims.decide import decide
from symrel.claims.explain import Publish, explain
from symrel.errors import InputError, OutOfReachError, located
from symrel.formula.depth import room_to_recurse
from symrel.formula.latex import latex
from symrel.measures.evaluator import Evaluator


def _unheard(outcome: Outcome, grace: float | None = None) -> None:
    """Publish to nobody."""


def check_claim(
    evaluator: Evaluator, claim: Claim, publish: Publish = _unheard, earlier: Sequence[Claim] = ()
) -> Outcome:
    """Return the verdict on a claim. What is published on the way stands if the budget runs out."""
    outcome = Outcome(claim.id, Verdict.UNDECIDED, assumptions=claim.assumptions)

    def so_far(evidence: str) -> None:
        publish(replace(outcome, method=evidence))

    try:
        with located(claim.place), room_to_recurse():
            if isinstance(claim.statement, InputError):
                raise claim.statement
            outcome = replace(outcome, reading=latex(claim.statement, clashes=evaluator.theory.vocabulary.clashes))
            so_far("no point could be tried")
            decision = decide(evaluator, claim, so_far)
    except InputError as error:
        return replace(outcome, verdict=Verdict.UNREADABLE, method=str(error))
    except OutOfReachError as error:
        return replace(outcome, method=error.cause)
    outcome = replace(outcome, verdict=decision.verdict, method=decision.method, proof=decision.proof)
    return explain(evaluator, outcome, decision.witness, publish, earlier) if decision.witness else outcome
