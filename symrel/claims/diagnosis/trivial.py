"""Edits that make a claim hold by emptying it, and formulas that are the same but for their order."""

from collections import Counter
from itertools import pairwise
from random import Random

from flint import arb

from symrel.claims.claim import Repair
from symrel.claims.diagnosis.screen import Probe, Screen
from symrel.claims.diagnosis.sites import Edit
from symrel.claims.diagnosis.stock import Stock
from symrel.formula import tree
from symrel.formula.evaluate import links


def is_trivial(edit: Edit, repair: Repair, screen: Screen, stock: Stock) -> bool:
    """Say whether an edit gives a claim equal sides, a factor that is 0, or measures that cancel."""
    if _makes_a_zero(edit, edit.applied(screen.statement), screen.probes):
        return True
    is_under_an_operator = any(hasattr(step.node, "variable") for step in edit.site.ancestors())
    if is_under_an_operator and edit.new in screen.statement.sides and stock.is_measured(edit.new):
        return True
    pairs = list(zip(links(screen.statement), links(repair.statement), strict=True))
    if len(set(map(unordered, repair.statement.sides))) == 1:
        return True
    for old, new in ((old, new) for old, new in pairs if old != new):
        before, after = (_quantities(link, stock) for link in (old, new))
        # Rearranging measures is a fair thing to claim, and so is a step of plain algebra in a chain.
        is_fair = (before == after and not set(new.sides) & set(after)) or (not after and len(pairs) > 1)
        if not is_fair and new.operators[0] in "=~" and _holds_for_any(list(after), new, screen.probes[-1]):
            return True
    return False


def _makes_a_zero(edit: Edit, statement: tree.Relation, probes: list[Probe]) -> bool:
    """Say whether a bracket or a symbol, at the edit or above it, has become zero."""
    trail: list[tree.Node] = [statement]
    for position in edit.site.path:
        trail.append(list(trail[-1].children())[position])
    is_count = edit.site.role in ("index", "limit")
    for above, node in pairwise(trail) if len(probes) > 1 else ():
        is_part = isinstance(node, tree.Sum) and not is_count
        is_part |= isinstance(node, tree.Symbol) and not (is_count and node is trail[-1])
        if is_part and not isinstance(above, tree.Relation | tree.Matrix):
            balls = [probe.value(node) for probe in probes]
            if all(ball.is_finite() and ball.contains(0) for ball in balls):
                return True
    return False


def _quantities(link: tree.Relation, stock: Stock) -> Counter[tree.Node]:
    leaves = (node for node in link.walk() if isinstance(node, tree.Symbol | tree.Measure | tree.Property))
    return Counter(filter(stock.is_measured, leaves))


def _holds_for_any(quantities: list[tree.Node], link: tree.Relation, probe: Probe) -> bool:
    """Say whether an equation holds whatever its measures are worth. Two of equal value cannot be told apart."""
    random = Random(0)
    values = {probe.identity(node): arb(random.random()) for node in quantities}
    definite = probe.is_plain(link) and all(probe.value(node).is_finite() for node in quantities)
    return definite and len(values) == len(quantities) and probe.assuming(values).allows(link)


def unordered(node: tree.Node) -> object:
    """Return what is the same for two formulas that differ only in the order and grouping of terms and factors."""
    sign, parts = _flat(node, tree.Product)
    if len(parts) != 1:
        return "product", sign, tuple(sorted(map(repr, map(unordered, parts))))
    (node,) = parts
    if isinstance(node, tree.Sum):
        return "sum", sign, tuple(sorted(map(repr, map(unordered, _flat(node, tree.Sum)[1]))))
    return sign, repr(node.map(lambda child: tree.Constant("true"))), tuple(map(unordered, node.children()))


def _flat(node: tree.Node, kind: type[tree.Node]) -> tuple[int, list[tree.Node]]:
    if kind is tree.Product and isinstance(node, tree.Negative):
        sign, parts = _flat(node.operand, kind)
        return -sign, parts
    if type(node) is not kind:
        return 1, [] if kind is tree.Product and node == tree.whole(1) else [node]
    inner = [_flat(child, kind) for child in node.children()]
    return (-1) ** sum(sign < 0 for sign, _ in inner), [part for _, parts in inner for part in parts]
