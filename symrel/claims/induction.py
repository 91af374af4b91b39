"""Proving a claim with its sizes and indices left as symbols, boundary cases included."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

from symrel.algebra.atom import NONNEGATIVE, NULL, Variable
from symrel.algebra.calculus import substitute, unfold
from symrel.algebra.domain import Domain
from symrel.algebra.exact import Exact, exact
from symrel.algebra.region import Fact
from symrel.algebra.sequences.induction import aligned, proof_of_zero
from symrel.algebra.sequences.integers import Lattice, Split, counters_in, is_linear
from symrel.algebra.sequences.sums import Sums
from symrel.algebra.sequences.terms import is_regular, need
from symrel.claims.cases import cases_where
from symrel.claims.claim import Claim
from symrel.claims.comparison import demands, is_asymptotic
from symrel.claims.instances import Instance, instance_at, require_values, with_index
from symrel.errors import InputError, OutOfReachError
from symrel.formula import tree
from symrel.formula.evaluate import links
from symrel.formula.express import express
from symrel.formula.express_atoms import as_sides
from symrel.formula.keys import read_name
from symrel.formula.names import Name
from symrel.formula.plain import plain_text
from symrel.formula.scope import Scope
from symrel.formula.vocabulary import Index
from symrel.measures.any_size.catalogue import AnySize
from symrel.measures.evaluator import Evaluator

Step = tuple[str, tree.Node | None]

_MOST_PARTS = 200
# An index whose range has at most so many values, whatever the sizes, is taken value by value.
_FEW_VALUES = 8


@dataclass(frozen=True)
class Part:
    """Some of a claim's indices: each is a linear form in variables that range over a region.

    `fixed` has the parameters that `where` or a boundary gives a value.
    """

    indices: Mapping[Name, Exact]
    region: Lattice
    fixed: Mapping[Variable, Exact]

    def scope(self, evaluator: Evaluator, claim_at: Mapping[Name, tree.Node], solver: AnySize, show: bool) -> Scope:
        """Return the scope of the part. Sums that do not close are either for `show` or for proof."""
        scope = evaluator.scope(claim_at)
        for name, value in self.indices.items():
            scope = with_index(scope, name, value)
        taken = {one.stem.letters for one in (*evaluator.theory.vocabulary.signatures, *self.indices)}
        letters = [letter for letter in "kjilmruvwabcdfgh" if letter not in taken]
        return replace(
            scope.assuming(self.region, self.fixed.get), measure=solver.measure, sums=Sums(letters, show=show)
        )

    def where(self, *forms: Exact) -> list[Part]:
        """Return the part where some linear forms are not negative, with any forced equation solved."""
        region = self.region.at_least(*forms)
        if region.is_empty():
            return []
        variables = sorted({x for fact in region.facts for x in counters_in(fact.value)}, key=lambda x: x.key)
        for form in (*(fact.value for fact in region.facts if is_linear(fact.value)), *map(exact, variables)):
            variable = next((x for x in variables if form.partial(x) in (1, -1)), None)
            if variable is not None and region.signs(form) == NULL:
                return replace(self, region=region)._with(variable, exact(variable) - form / form.partial(variable))
        return [replace(self, region=region)]

    def _with(self, variable: Variable, value: Exact) -> list[Part]:
        change = {variable: value}
        facts = [Fact(substitute(fact.value, change), fact.signs) for fact in self.region.facts]
        if any(not fact.value.variables and not Lattice().signs(fact.value) & fact.signs for fact in facts):
            return []
        return Part(
            {name: substitute(form, change) for name, form in self.indices.items()},
            Lattice(tuple(fact for fact in facts if fact.value.variables)),
            change | {x: substitute(form, change) for x, form in self.fixed.items()},
        ).where(value)

    def split(self, form: Exact) -> list[Part]:
        """Return the parts where a linear form is not negative, and where it is."""
        return self.where(form) + self.where(-form - 1)

    def __str__(self) -> str:
        named = [f"{name} = {plain_text(express(v))}" for name, v in self.indices.items() if str(v) != str(name)]
        forms = [fact.value for fact in self.region.facts if is_linear(fact.value) and fact.signs == NONNEGATIVE]
        needed = [
            form
            for place, form in enumerate(forms)
            if -1 in Lattice().at_least(*forms[:place], *forms[place + 1 :]).signs(form)
        ]
        return ", ".join([*named, *map(_as_bound, needed)]) or f"any {', '.join(map(str, self.indices))}"


def _as_bound(form: Exact) -> str:
    return " >= ".join(map(plain_text, as_sides(form, express)))


def parts_of(evaluator: Evaluator, claim: Claim) -> list[Part]:
    """Return parts that cover a claim's `each` and `where`."""
    parts = [Part({}, Lattice(), {})]
    for one in claim.each:
        parts = [wider for part in parts for wider in _extended(part, one, evaluator, claim)]
    return [narrower for part in parts for narrower in _narrowed(part, evaluator, claim)]


def _extended(part: Part, one: tree.Range, evaluator: Evaluator, claim: Claim) -> Iterator[Part]:
    scope = part.scope(evaluator, claim.at, AnySize(evaluator), False)
    try:
        low, *highs = (part.region.settled(scope.scalar(end)) for end in (one.low, one.high) if end)
        need(all(map(is_linear, (low, *highs))) and part.region.holds(low), "a range of `each` is not linear")
    except Split as split:
        yield from (found for half in part.split(split.form) for found in _extended(half, one, evaluator, claim))
        return
    length = (highs[0] - low + 1).integer if highs else None
    if length is not None and length <= _FEW_VALUES:
        yield from (replace(part, indices={**part.indices, one.index: low + step}) for step in range(length))
    else:
        index = exact(Variable(str(one.index), Domain.INTEGER))
        wider = replace(part, indices={**part.indices, one.index: index})
        yield from wider.where(index - low, *(high - index for high in highs))


def _narrowed(part: Part, evaluator: Evaluator, claim: Claim) -> Iterator[Part]:
    scope = part.scope(evaluator, claim.at, AnySize(evaluator), False)
    try:
        cases = cases_where(claim.where, scope)
    except Split as split:
        yield from (found for half in part.split(split.form) for found in _narrowed(half, evaluator, claim))
        return
    for case in cases:
        need(not any(_is_in_family(x, scope) for x in case.fixed), "`where` sets one member of a family")
        facts = [Fact(substitute(fact.value, case.fixed), fact.signs) for fact in part.region.facts]
        indices = {name: substitute(form, case.fixed) for name, form in part.indices.items()}
        need(all(map(is_linear, indices.values())), "`where` ties a size to a parameter")
        fixed = {**case.fixed} | {x: substitute(form, case.fixed) for x, form in part.fixed.items()}
        yield from Part(indices, Lattice((*facts, *case.region.facts)), fixed).where()


def _is_in_family(variable: Variable, scope: Scope) -> bool:
    parameter = scope.declarations.parameter(read_name(variable.name))
    return parameter is not None and any(isinstance(slot, Index) for slot in parameter.signature.subscripts)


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
            settled.append((part, _prove_part(evaluator, claim, part)))
        except Split as split:
            waiting += part.split(split.form)
        except (OutOfReachError, InputError) as error:
            return Stuck(error.cause, part)
    return _written_up(evaluator, claim, settled, list({str(one): one for one in remaining}.values()))


def _prove_part(evaluator: Evaluator, claim: Claim, part: Part) -> list[Variable]:
    """Prove every link on a part, and return the variables of any inductions."""
    assert isinstance(claim.statement, tree.Relation)
    scope = part.scope(evaluator, claim.at, AnySize(evaluator), False)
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
    evaluator: Evaluator, claim: Claim, settled: list[tuple[Part, list[Variable]]], remaining: list[Instance]
) -> Proved:
    steps: list[Step] = []
    variables = list(dict.fromkeys(x.name for _, inductions in settled for x in inductions))
    how = f"induction on {' and '.join(variables)}" if variables else "exact algebra, with sums telescoped or matched"
    if settled:
        main = max(
            (part for part, _ in settled), key=lambda part: len({x for v in part.indices.values() for x in v.variables})
        )
        steps += _formulas(evaluator, claim, main)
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


def _formulas(evaluator: Evaluator, claim: Claim, part: Part) -> list[Step]:
    """Return the general formula of each of a claim's symbols that is a measure, with its reason."""
    assert isinstance(claim.statement, tree.Relation)
    steps: list[Step] = []
    for node in dict.fromkeys(n for n in claim.statement.walk() if isinstance(n, (tree.Symbol, tree.Measure))):
        solver = AnySize(evaluator)
        # A symbol with a bound index has no value on its own.
        with suppress(InputError, OutOfReachError, Split):
            value = part.scope(evaluator, claim.at, solver, True).evaluate(node)
            if solver.reasons:
                reasons = "; ".join(dict.fromkeys(solver.reasons.values()))
                steps.append((f"For {part}, {reasons}:", tree.Relation((node, express(value)), ("=",))))
    return steps
