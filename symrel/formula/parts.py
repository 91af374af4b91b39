"""Naming the roots in a formula, and defining them beside it, as a paper would."""

from dataclasses import replace
from itertools import count

from symrel.formula import tree
from symrel.formula.compose import added, length, multiplied, negated
from symrel.formula.names import Name, plain
from symrel.formula.vocabulary import Vocabulary

Parts = tuple[tuple[Name, tree.Node], ...]


def unused_letter(candidates: str, vocabulary: Vocabulary) -> str:
    """Return the first of some letters, given with spaces between, that the file has not declared."""
    taken = {signature.stem.letters for signature in vocabulary.signatures}
    letters = candidates.split()
    return next(name for times in count(1) for letter in letters if (name := letter * times) not in taken)


def with_named_roots(formula: tree.Node, vocabulary: Vocabulary) -> tuple[tree.Node, Parts]:
    """Return a formula with names for its longer square roots and for the rates that hold them, and their meanings."""
    formula, solutions = _with_named_solutions(formula, vocabulary)
    if not any(_is_long_root(node) for node in formula.walk()):
        return formula, solutions
    roots: dict[tree.Node, Name] = {}
    rates: dict[tree.Node, Name] = {}
    root_letter, rate_letter = unused_letter("Delta Omega Theta", vocabulary), unused_letter("r s x z", vocabulary)
    several = len({node for node in formula.walk() if _is_long_root(node)}) > 1

    def named(node: tree.Node) -> tree.Node:
        if isinstance(node, tree.RootSum | tree.Root | tree.Integral | tree.Repeated | tree.Optimum):
            return node  # a part that holds the bound variable has no meaning outside
        if _is_long_root(node):
            name = plain(root_letter, len(roots) + 1) if several else plain(root_letter)
            return tree.symbol_for(roots.setdefault(node, name))
        if isinstance(node, tree.Call) and node.function == "exp" and (split := _rate_and_time(node.arguments[0])):
            rate, time = split
            name = rates.setdefault(rate.map(named), plain(rate_letter, len(rates) + 1))
            return tree.Call("exp", (multiplied([tree.symbol_for(name), *time]),))
        return node.map(named)

    display = named(formula)
    return display, tuple((name, node) for node, name in (*rates.items(), *roots.items())) + solutions


def _with_named_solutions(formula: tree.Node, vocabulary: Vocabulary) -> tuple[tree.Node, Parts]:
    """Name each solution of an equation, if one of them is written more than once."""
    found = [node for node in formula.walk() if isinstance(node, tree.Optimum)]
    if len(found) == len(distinct := list(dict.fromkeys(found))):
        return formula, ()
    letter = unused_letter("tau xi zeta", vocabulary)
    names: dict[tree.Node, Name] = {}

    def named(node: tree.Node) -> tree.Node:
        if isinstance(node, tree.Optimum):
            name = plain(letter, len(names) + 1) if distinct[1:] else plain(letter)
            return tree.symbol_for(names.setdefault(node, name))
        if isinstance(node, tree.Integral):
            return replace(node, low=named(node.low), high=named(node.high))
        return node if isinstance(node, tree.RootSum | tree.Root | tree.Integral | tree.Repeated) else node.map(named)

    return named(formula), tuple((name, node) for node, name in names.items())


def _is_long_root(node: tree.Node) -> bool:
    return isinstance(node, tree.Call) and node.function == "sqrt" and length(node) > 6


def _rate_and_time(exponent: tree.Node) -> tuple[tree.Node, list[tree.Node]] | None:
    """Split an exponent into a rate with a long root in it, and the other factors."""
    sign, node = (-1, exponent.operand) if isinstance(exponent, tree.Negative) else (1, exponent)
    top, bottom = (node.numerator, node.denominator) if isinstance(node, tree.Quotient) else (node, None)
    factors = top.factors if isinstance(top, tree.Product) else (top,)
    rates = [one for one in factors if isinstance(one, tree.Sum) and any(map(_is_long_root, one.walk()))]
    if len(rates) != 1:
        return None
    others = [factor for factor in factors if factor is not rates[0]]
    rate = added(map(negated, rates[0].terms)) if sign < 0 else rates[0]
    return rate if bottom is None else tree.Quotient(rate, bottom), others
