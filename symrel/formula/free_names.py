"""Where a name is free in a formula, and where an operator binds it."""

import re

from symrel.formula import tree
from symrel.formula.builtins import WRITTEN_LAWS
from symrel.formula.names import Name


def mentions(node: tree.Node, name: Name) -> bool:
    r"""Say whether a name is written in a formula, other than under an operator that binds it.

    >>> from symrel.formula.names import plain
    >>> i, n = tree.symbol_for(plain("i")), tree.symbol_for(plain("n"))
    >>> total = tree.Repeated("sum", i, plain("i"), tree.whole(1), n)
    >>> mentions(total, plain("n")), mentions(total, plain("i"))
    (True, False)
    """
    if isinstance(node, tree.Property):
        return str(name) in re.findall(r"\w+", node.text)
    return node == tree.symbol_for(name) or any(mentions(part, name) for part in not_binding(node, name))


def renamed(node: tree.Node, old: Name, new: Name) -> tree.Node:
    """Return a formula with another name wherever it mentions one. The new name must not be in it."""
    if isinstance(node, tree.Property):
        return tree.Property(re.sub(rf"\b{re.escape(str(old))}\b", lambda _: str(new), node.text), node.model)
    if node == tree.symbol_for(old):
        return tree.symbol_for(new)
    free = not_binding(node, old)
    return node.map(lambda part: renamed(part, old, new) if any(part is one for one in free) else part)


def not_binding(node: tree.Node, name: Name) -> tuple[tree.Node, ...]:
    """Return the children in which a name means what it means outside. A derivative is taken at that value."""
    symbol = tree.symbol_for(name)
    match node:
        case tree.Repeated() if node.index == name:
            return node.low, node.high
        case tree.RootSum() if node.variable == name:
            return ()
        case tree.Root() if node.variable == name:
            return (node.rank,)
        case tree.Integral() if node.variable == symbol:
            return node.low, node.high
        case tree.Limit() if node.variable == symbol:
            return (node.target,)
        case tree.Optimum() if node.variable == symbol:
            return tuple(end for end in (node.low, node.high) if end is not None)
        case tree.At() if symbol in node.targets:
            return node.values
        case tree.Call(function, (_, variable)) if function in WRITTEN_LAWS and variable == symbol:
            return ()
        case tree.Measure("laplace" | "generating", (_, variable, point)) if variable == symbol:
            return (point,)
    return tuple(node.children())
