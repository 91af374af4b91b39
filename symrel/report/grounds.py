"""What the terminal, pytest and the sheets all say of a claim beside its verdict."""

from collections.abc import Iterator, Mapping

from symrel.claims.claim import Claim, Counterexample, Outcome
from symrel.formula import tree
from symrel.formula.names import Name
from symrel.formula.tree import Node


def default_sizes(claim: Claim, sizes: Mapping[Name, int | None]) -> dict[Name, Node]:
    """Return the sizes that a claim names but leaves at their defaults, so that it only looks general."""
    ends = (end for one in claim.each for end in (one.low, one.high))
    formulas = (claim.statement, claim.where, *claim.at.values(), *ends)
    named = {symbol for formula in formulas if isinstance(formula, Node) for symbol in free_symbols(formula)}
    given = {*claim.at, *(one.index for one in claim.each)}
    return {
        name: tree.whole(default)
        for name, default in sizes.items()
        if default is not None and name not in given and tree.symbol_for(name) in named
    }


def free_symbols(formula: Node) -> Iterator[Node]:
    """Yield the symbols of a formula that no sum, limit, integral, root or transform binds."""
    bound: Node | None = None
    outside: tuple[Node, ...] = ()
    match formula:
        case tree.Symbol():
            yield formula
        case tree.Repeated(index=name, low=low, high=high):
            bound, outside = tree.symbol_for(name), (low, high)
        case tree.Root(variable=name) | tree.RootSum(variable=name):
            bound = tree.symbol_for(name)
        case tree.Limit(variable=bound) | tree.Measure("laplace" | "generating", (_, bound, _)):
            pass
        case tree.Optimum(variable=bound, low=low, high=high):
            outside = tuple(end for end in (low, high) if end is not None)
        case tree.At(body, targets, values):
            yield from (symbol for symbol in free_symbols(body) if symbol not in targets)
            yield from (symbol for value in values for symbol in free_symbols(value))
            return
        case tree.Integral(variable=bound, low=low, high=high):
            outside = (low, high)
    for part in formula.children():
        yield from (symbol for symbol in free_symbols(part) if symbol != bound or part in outside)


def before_correct(outcome: Outcome) -> str:
    """Return the words that lead to the correct formula."""
    point = _assigned(outcome.correct_for)
    return f"for {point}, the left side is" if point else "the left side is"


def in_words(found: Counterexample) -> str:
    """Return a counterexample as part of a sentence.

    >>> in_words(Counterexample({"mu": "2"}, "1/3", "1/2"))
    'at mu = 2, the left side is 1/3 and the right side 1/2'
    """
    point = _assigned(found.at)
    where = [f"at {point}" if point else "", f"in entry {found.entry}" if found.entry else ""]
    return ", ".join(filter(None, [*where, f"the left side is {found.left} and the right side {found.right}"]))


def _assigned(values: Mapping[str, str]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in values.items())
