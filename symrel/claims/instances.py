"""The values of indices and sizes that a claim is made for."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from symrel.algebra.core.exact import Exact
from symrel.claims.claim import Claim
from symrel.engines.evaluator import Evaluator
from symrel.evaluation.scope import Scope
from symrel.formula.names import Name
from symrel.formula.tree import Node, Range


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


def instances(evaluator: Evaluator, claim: Claim, reach: int = 0) -> Iterator[Instance]:
    """Yield the instances in order. Of endless ranges, those where the furthest is `reach` past its start."""
    for indices, inside, furthest in _choices(claim.each, evaluator.scope(claim.at), reach):
        if furthest == reach:
            yield Instance(claim, indices, inside)


def instance_at(evaluator: Evaluator, claim: Claim, indices: Mapping[Name, int]) -> Instance:
    """Return the instance with these indices."""
    scope = evaluator.scope(claim.at)
    for index, value in indices.items():
        scope = with_index(scope, index, value)
    return Instance(claim, indices, scope)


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


def with_index(scope: Scope, index: Name, value: int | Exact) -> Scope:
    """Give an index its value, for `at` to use too, but leave alone any notation of the same name."""
    declarations = scope.declarations
    if not index.subscripts and declarations.resolve(index.stem, ()) and not declarations.can_be_given(index):
        return scope.binding({index: value})
    return scope.giving({index: value})


def require_values(scope: Scope) -> None:
    """Require all that `at` gives to lie in its domain, whether or not the formula uses it."""
    for name, given in scope.given.items():
        if scope.declarations.distribution(name):
            scope.law(name)
        else:
            scope.check_domain(name, scope.scalar(given) if isinstance(given, Node) else given)
