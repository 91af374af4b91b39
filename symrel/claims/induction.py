"""Proving a claim with its sizes and indices left as symbols, boundary cases included."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

from symrel.algebra.atom import NULL, Variable
from symrel.algebra.calculus import unfold
from symrel.algebra.sequences.induction import aligned, proof_of_zero
from symrel.algebra.sequences.integers import Split
from symrel.algebra.sequences.terms import is_regular, need
from symrel.claims.claim import Claim
from symrel.claims.comparison import demands, is_asymptotic
from symrel.claims.instances import Instance, instance_at, require_values
from symrel.claims.parts import Part, parts_of
from symrel.errors import InputError, OutOfReachError
from symrel.formula import tree
from symrel.formula.evaluate import links
from symrel.formula.express import express
from symrel.measures.any_size.catalogue import AnySize
from symrel.measures.evaluator import Evaluator

Step = tuple[str, tree.Node | None]

_MOST_PARTS = 200


@dataclass(frozen=True)
class Proved:
    """The steps of a proof, and the instances in numbers that it leaves to be checked directly."""

    steps: tuple[Step, ...]
    method: str
    remaining: tuple[Instance, ...]


@dataclass(frozen=True)
class Stuck:
    """Why a proof failed, and on which part, if it got so far."""

    reason: str
    part: Part | None = None


def prove_for_all(evaluator: Evaluator, claim: Claim) -> Proved | Stuck:
    """Prove a claim on every part of its range. Parts are split until one formula serves each."""
    solver = AnySize(evaluator)
    attempt = _attempt(solver, claim)
    if isinstance(attempt, Stuck) and any(node.name == "reliability" for node in solver.reasons):
        return _attempt(AnySize(evaluator, backwards=True), claim)
    return attempt


def _attempt(solver: AnySize, claim: Claim) -> Proved | Stuck:
    evaluator = solver.evaluator
    try:
        waiting = parts_of(evaluator, claim)
    except (OutOfReachError, InputError) as error:
        return Stuck(error.cause)
    settled: list[tuple[Part, list[Variable]]] = []
    remaining: list[Instance] = []
    for part in waiting:
        numbers = {name: form.integer for name, form in part.indices.items() if form.integer is not None}
        if len(numbers) == len(part.indices):
            remaining.append(instance_at(evaluator, claim, numbers))
            continue
        try:
            need(len(waiting) <= _MOST_PARTS, "the range falls into too many cases")
            settled.append((part, _prove_part(solver, claim, part)))
        except Split as split:
            waiting += part.split(split.form)
        except (OutOfReachError, InputError) as error:
            return Stuck(error.cause, part)
    return _written_up(solver, claim, settled, list({str(one): one for one in remaining}.values()))


def _prove_part(solver: AnySize, claim: Claim, part: Part) -> list[Variable]:
    """Prove every link on a part, and return the variables of any inductions."""
    assert isinstance(claim.statement, tree.Relation)
    scope = part.scope(solver, claim.at)
    assert scope.sums is not None
    require_values(scope)
    inductions = []
    for link in links(claim.statement):
        need(not is_asymptotic(link, claim), "an approximation is checked one size at a time")
        for demand in demands(link, scope):
            value = part.region.settled(unfold(demand.fact.value))
            if demand.fact.signs == NULL:
                proof = proof_of_zero(value, scope.sums, part.region)
                need(proof is not None, "the two sides do not reduce to one form at a general size")
                inductions += proof or []
            else:
                value = aligned(value, scope.sums, part.region)
                is_sure = 0 not in part.region.signs(value.denominator) and is_regular(value, part.region)
                need(is_sure and part.region.signs(value) <= demand.fact.signs, "no bound is known at a general size")
    need(not any(fact.shapes for fact in scope.trace.facts), "a rate may be zero")
    return inductions


def _written_up(
    solver: AnySize, claim: Claim, settled: list[tuple[Part, list[Variable]]], remaining: list[Instance]
) -> Proved:
    steps: list[Step] = []
    variables = list(dict.fromkeys(x.name for _, inductions in settled for x in inductions))
    how = f"induction on {' and '.join(variables)}" if variables else "exact algebra, with sums telescoped or matched"
    if settled:
        main = max(
            (part for part, _ in settled), key=lambda part: len({x for v in part.indices.values() for x in v.variables})
        )
        steps += _formulas(solver, claim, main)
        steps.append(
            (
                f"For {main}, the claim then follows by {how}:",
                claim.statement if isinstance(claim.statement, tree.Node) else None,
            )
        )
        if others := [str(part) for part, _ in settled if part is not main]:
            steps.append((f"The boundary cases go the same way: {'; '.join(others)}.", None))
    if remaining:
        steps.append((f"The cases {'; '.join(map(str, remaining))} are solved directly.", None))
    cases = len(settled) + len(remaining) - 1
    endless = ", ".join(str(one.index) for one in claim.each if one.high is None)
    boundary = f", with {cases} boundary case{'s' * (cases != 1)}" if cases > 0 else ""
    return Proved(tuple(steps), f"for all {endless}, by {how}{boundary}", tuple(remaining))


def _formulas(solver: AnySize, claim: Claim, part: Part) -> list[Step]:
    """Return the general formula of each of a claim's symbols that is a measure, with its reason."""
    assert isinstance(claim.statement, tree.Relation)
    steps: list[Step] = []
    for node in dict.fromkeys(n for n in claim.statement.walk() if isinstance(n, (tree.Symbol, tree.Measure))):
        solver.reasons.clear()
        # A symbol with a bound index has no value on its own.
        with suppress(InputError, OutOfReachError, Split):
            value = part.scope(solver, claim.at, show=True).evaluate(node)
            if solver.reasons:
                reasons = "; ".join(dict.fromkeys(solver.reasons.values()))
                steps.append((f"For {part}, {reasons}:", tree.Relation((node, express(value)), ("=",))))
    return steps
