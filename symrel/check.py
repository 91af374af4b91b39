"""Checking one claim: deciding each of its relations, then explaining a refutation."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from symrel.claims.assumptions import assumptions_of
from symrel.claims.claim import Claim, Outcome, Verdict
from symrel.claims.decide import decide
from symrel.claims.finite import Decision
from symrel.claims.reading import reading_of
from symrel.diagnosis.explain import Publish, explain
from symrel.displays.names import with_names
from symrel.engines.evaluator import Evaluator
from symrel.errors import InputError, OutOfReachError, located
from symrel.formula.depth import room_to_recurse
from symrel.formula.vocabulary import Clashes


def _unheard(outcome: Outcome, grace: float | None = None) -> None:
    """Publish to nobody."""


def check_claim(
    evaluator: Evaluator, claim: Claim, publish: Publish = _unheard, earlier: Sequence[Claim] = ()
) -> Outcome:
    """Return the verdict on a claim. What is published on the way stands if the budget runs out."""
    outcome = Outcome(claim.id, Verdict.UNDECIDED, assumptions=claim.assumptions)
    clashes = evaluator.spec.vocabulary.clashes

    def so_far(evidence: str) -> None:
        publish(replace(outcome, method=evidence))

    try:
        with located(claim.place), room_to_recurse():
            if isinstance(claim.statement, InputError):
                raise claim.statement
            outcome = replace(outcome, reading=reading_of(claim, clashes))
            so_far("no point could be tried")
            own = _with_definitions(evaluator, claim)
            decisions = _decisions(own, claim, so_far)
            if decisions[-1].verdict is Verdict.REFUTED:
                _refuse_doubtful_refutation(evaluator, claim)
    except InputError as error:
        return replace(outcome, verdict=Verdict.UNREADABLE, method=str(error))
    except OutOfReachError as error:
        return replace(outcome, method=error.cause)
    outcome = _weakest(outcome, decisions, len(claim.relations))
    if outcome.verdict is Verdict.UNDECIDED:
        return outcome
    publish(outcome)
    assumed = (assumption for relation in claim.relations for assumption in assumptions_of(own, relation))
    outcome = replace(outcome, assumptions=tuple(dict.fromkeys((*outcome.assumptions, *assumed))))
    if (witness := decisions[-1].witness) is None:
        return outcome

    def publish_whole(outcome: Outcome, grace: float | None = None) -> None:
        publish(_with_whole_repairs(outcome, claim, clashes), grace)

    # What an earlier claim defines for itself has no meaning here.
    lines = [relation for one in earlier if not one.definitions for relation in one.relations]
    return _with_whole_repairs(explain(own, outcome, witness, publish_whole, lines), claim, clashes)


def _with_definitions(evaluator: Evaluator, claim: Claim) -> Evaluator:
    """Return an evaluator to which the names that a claim defines are notation."""
    if not claim.definitions:
        return evaluator
    spec = evaluator.spec
    vocabulary = with_names(spec.vocabulary, [definition.signature for definition in claim.definitions])
    declarations = replace(spec.declarations, notation=(*spec.declarations.notation, *claim.definitions))
    return Evaluator(replace(spec, vocabulary=vocabulary, declarations=declarations))


def _decisions(evaluator: Evaluator, claim: Claim, so_far: Callable[[str], None]) -> list[Decision]:
    """Decide the relations in order, as far as the first that is refuted."""
    decisions: list[Decision] = []

    def progress(evidence: str) -> None:
        so_far(_about(len(decisions), len(claim.relations)) + evidence)

    for relation in claim.relations:
        try:
            decisions.append(decide(evaluator, relation, progress))
        except OutOfReachError as error:
            decisions.append(Decision(Verdict.UNDECIDED, error.cause))
        if decisions[-1].verdict is Verdict.REFUTED:
            break
    return decisions


def _about(position: int, count: int) -> str:
    return f"in relation {position + 1} of {count}, " if count > 1 else ""


def _weakest(outcome: Outcome, decisions: list[Decision], count: int) -> Outcome:
    """Give an outcome the weakest verdict, with the methods of all the relations if all hold."""
    position, weakest = max(enumerate(decisions), key=lambda pair: list(Verdict).index(pair[1].verdict))
    method, proof = _about(position, count) + weakest.method, weakest.proof
    if count > 1 and weakest.verdict not in (Verdict.REFUTED, Verdict.UNDECIDED):
        proof = tuple(step for decision in decisions for step in decision.proof)
        if all(decision.method == weakest.method for decision in decisions):
            method = f"in each of {count} relations, {weakest.method}"
        else:
            method = "; ".join(f"in relation {k}, {decision.method}" for k, decision in enumerate(decisions, 1))
    return replace(outcome, verdict=weakest.verdict, method=method, proof=proof, relation=position)


def _refuse_doubtful_refutation(evaluator: Evaluator, claim: Claim) -> None:
    """Let a refutation stand only if it does not hang on how the layout was read."""
    if claim.excuse:
        raise InputError(f"it fails as it was read, but {claim.excuse}")
    if (other := claim.other_reading) is None:
        return
    try:
        decisions = _decisions(_with_definitions(evaluator, other), other, lambda evidence: None)
    except InputError:
        return  # It has no meaning that way.
    if decisions[-1].verdict is not Verdict.REFUTED:
        first, second = (reading_of(one, evaluator.spec.vocabulary.clashes) for one in (claim, other))
        raise InputError(
            f"there are two readings, `{first}` and `{second}`, and only the first is refuted; "
            "write the one that is meant"
        )


def _with_whole_repairs(outcome: Outcome, claim: Claim, clashes: Clashes) -> Outcome:
    """Print each repair of a relation with the rest of its display, so that it reads back."""
    if not (claim.others or claim.ranges or claim.definitions):
        return outcome
    mended = (reading_of(claim, clashes, {outcome.relation: repair.statement}) for repair in outcome.repairs)
    repairs = (replace(repair, printed=text) for repair, text in zip(outcome.repairs, mended, strict=True))
    return replace(outcome, repairs=tuple(repairs))
