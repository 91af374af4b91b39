"""The values of indices and sizes that a claim is made for."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count

from symrel.claims.claim import Claim
from symrel.formula.names import Name
from symrel.formula.scope import Scope
from symrel.formula.tree import Node, Range
from symrel.measures.evaluator import Evaluator


@dataclass(frozen=True)
class Instance:
    """A claim at one choice of its `each` indices, in the scope that has them and its `at`."""

    claim: Claim
    indices: Mapping[Name, int]
    scope: Scope

    def __str__(self) -> str:
        return ", ".join(f"{name} = {value}" for name, value in self.indices.items())


def is_endless(claim: Claim) -> bool:
    """Say whether some range of a claim has no end."""
    return any(one.high is None for one in claim.each)


def instances(evaluator: Evaluator, claim: Claim) -> Iterator[Instance]:
    """Yield every instance, the smallest first. Several endless ranges grow together."""
    scope = evaluator.scope(claim.at)
    for reach in count() if is_endless(claim) else [0]:
        for indices, inside, furthest in _choices(claim.each, scope, reach):
            if furthest == reach:
                yield Instance(claim, indices, inside)
        if is_endless(claim) and reach == 0 and next(_choices(_up_to_endless(claim.each), scope, 0), None) is None:
            return


def _up_to_endless(ranges: Sequence[Range]) -> Sequence[Range]:
    return ranges[: next(i for i, one in enumerate(ranges) if one.high is None)]


def _choices(ranges: Sequence[Range], scope: Scope, reach: int) -> Iterator[tuple[dict[Name, int], Scope, int]]:
    """Yield each choice that goes at most `reach` into an endless range, with its scope and how far it does go."""
    if not ranges:
        yield {}, scope, 0
        return
    first = ranges[0]
    low = scope.whole(first.low)
    for value in range(low, (low + reach if first.high is None else scope.whole(first.high)) + 1):
        for indices, inside, furthest in _choices(ranges[1:], with_index(scope, first.index, value), reach):
            yield {first.index: value, **indices}, inside, max(furthest, value - low if first.high is None else 0)


def with_index(scope: Scope, index: Name, value: int) -> Scope:
    """Give an index its value, for `at` to use too, but leave alone any notation of the same name."""
    declarations = scope.declarations
    is_notation = any(entry.signature.covers(index) for entry in declarations.shaped_like(index.stem, 0))
    if is_notation and not declarations.can_be_given(index):
        return scope.binding({index: value})
    return scope.giving({index: value})


def require_values(scope: Scope) -> None:
    """Require all that `at` gives to lie in its domain, whether or not the formula uses it."""
    durations = {one.name for one in scope.declarations.distributions}
    for name, given in scope.given.items():
        if name in durations:
            scope.law(name)
        else:
            scope.check_domain(name, scope.scalar(given) if isinstance(given, Node) else given)
