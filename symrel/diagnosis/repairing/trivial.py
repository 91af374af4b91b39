"""Rejecting edits that make a claim vacuous, and comparing formulas up to the order of terms and factors."""

from collections import Counter
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from random import Random

from flint import arb

from symrel.algebra.core.infinity import Infinity
from symrel.diagnosis.screening.balls import entries
from symrel.diagnosis.screening.inventory import Inventory
from symrel.diagnosis.screening.probe import Probe
from symrel.diagnosis.screening.screen import Screen
from symrel.diagnosis.screening.sites import Edit, size
from symrel.errors import SymrelError
from symrel.evaluation.evaluate import links
from symrel.formula import tree

Powers = frozenset[tuple[object, int]]
# A coefficient, and the powers that it multiplies.
Gist = tuple[Fraction, Powers]

_HIGHEST_POWER = 100


def is_trivial(edit: Edit, mended: tree.Relation, screen: Screen, inventory: Inventory) -> bool:
    """Say whether an edit gives a claim equal sides, a part that is 0 or infinite, or measures that cancel."""
    if _makes_a_zero(edit, mended, screen.probes) or _multiplies_a_zero(edit, screen):
        return True
    if isinstance(edit.new, tree.Sum) and not edit.site.role and not gist(edit.new)[0]:
        return True
    is_under_an_operator = any(hasattr(step.node, "variable") for step in edit.site.ancestors())
    if is_under_an_operator and edit.new in screen.statement.sides and inventory.is_measured(edit.new):
        return True
    pairs = list(zip(links(screen.statement), links(mended), strict=True))
    if len(set(map(gist if inventory.is_measured(mended) else unordered, mended.sides))) == 1:
        return True
    if edit.part is not None and edit.part in edit.new.walk() and _is_infinite(edit.part, screen.probes[0]):
        return True
    for old, new in ((old, new) for old, new in pairs if old != new):
        before, after = (_quantities(link, inventory) for link in (old, new))
        # Rearranging measures is a fair thing to claim, and so is a step of plain algebra in a chain.
        is_fair = (before == after and not set(new.sides) & set(after)) or (not after and len(pairs) > 1)
        if not is_fair and new.operators[0] in "=~" and _holds_for_any(list(after), new, screen.probes[-1]):
            return True
    return False


def _makes_a_zero(edit: Edit, statement: tree.Relation, probes: list[Probe]) -> bool:
    """Say whether a bracket or a symbol, at the edit or above it, has become zero, or a sum empty."""
    trail: list[tree.Node] = [statement]
    for position in edit.site.path:
        trail.append(list(trail[-1].children())[position])
    is_count = edit.site.role in ("index", "limit")
    if any(all(_has_no_terms(one, probe) for probe in probes) for one in trail if isinstance(one, tree.Repeated)):
        return True
    # A case that never applies is 0, and so is the derivative of whatever has lost its variable.
    suspects: list[tree.Node] = [node for node in trail if isinstance(node, tree.Call) and node.function == "if"]
    if not any(isinstance(node, tree.Sum) for node in trail):
        suspects += [node for node in trail if isinstance(node, tree.Derivative)]
    if edit.part is not None and edit.part in edit.new.walk():
        suspects.append(edit.part)
    if len(probes) > 1 and any(_is_zero(node, probes) for node in suspects):
        return True
    for above, node in pairwise(trail) if len(probes) > 1 else ():
        is_part = isinstance(node, tree.Repeated) or (isinstance(node, tree.Sum) and not is_count)
        is_part |= isinstance(node, tree.Symbol) and not (is_count and node is trail[-1])
        if is_part and not isinstance(above, tree.Relation | tree.Matrix) and _is_zero(node, probes):
            return True
    return False


def _is_zero(node: tree.Node, probes: list[Probe]) -> bool:
    return all(ball.is_finite() and ball.contains(0) for probe in probes for ball in entries(probe.balls(node)))


def _is_infinite(node: tree.Node, probe: Probe) -> bool:
    with suppress(SymrelError):
        return not probe.value(node).is_finite() and isinstance(probe.scope.evaluate(node), Infinity)
    return False


def _has_no_terms(node: tree.Repeated, probe: Probe) -> bool:
    """Say whether a range is empty, or every term of a sum is 0."""
    squares = replace(node, operation="sum", body=tree.Power(node.body, tree.whole(2)))
    return bool(probe.value(node.high) < probe.value(node.low)) or probe.value(squares).is_zero()


def _multiplies_a_zero(edit: Edit, screen: Screen) -> bool:
    """Say whether a sum that should be zero is given a factor, which can only be a matrix that hides some entries."""
    if not (
        edit.site.is_side and isinstance(edit.site.node, tree.Sum) and isinstance(edit.new, tree.Product) and edit.part
    ):
        return False
    others = (side for side in screen.witness.link.sides if side is not edit.site.node)
    zeros = [tree.Relation((side, tree.whole(0)), ("=",)) for side in others]
    return size(edit.new) > size(edit.site.node) and any(
        all(probe.allows(zero, enclosed=False) for probe in screen.probes) for zero in zeros
    )


def _quantities(link: tree.Relation, inventory: Inventory) -> Counter[tree.Node]:
    leaves = (node for node in link.walk() if isinstance(node, tree.Symbol | tree.Measure | tree.Property))
    return Counter(filter(inventory.is_measured, leaves))


def _holds_for_any(quantities: list[tree.Node], link: tree.Relation, probe: Probe) -> bool:
    """Say whether an equation holds whatever its measures are worth. Two of equal value cannot be told apart."""
    # Under a derivative, integral or limit, a measure keeps its true value.
    operators = [node for node in link.walk() if hasattr(node, "variable")]
    if any(part in quantities for node in operators for part in node.walk()):
        return False
    random = Random(0)
    values = {probe.identity(node): arb(random.random()) for node in quantities}
    definite = probe.is_plain(link) and all(probe.value(node).is_finite() for node in quantities)
    return definite and len(values) == len(quantities) and probe.assuming(values).allows(link)


def unordered(node: tree.Node) -> object:
    """Return what is the same for two formulas that differ only in the order and grouping of terms and factors."""
    sign, parts = flattened(node, tree.Product)
    if len(parts) != 1:
        return "product", sign, tuple(sorted(map(repr, map(unordered, parts))))
    (node,) = parts
    if isinstance(node, tree.Sum):
        return "sum", sign, tuple(sorted(map(repr, map(unordered, flattened(node, tree.Sum)[1]))))
    return sign, repr(node.map(lambda child: tree.Constant("true"))), tuple(map(unordered, node.children()))


def gist(node: tree.Node) -> Gist:
    """Return what is the same for two formulas once like factors and like terms are collected, as x/1 and 3 x/3."""
    match node:
        case tree.Number(value):
            return value, frozenset()
        case tree.Negative(operand):
            return _collected([(tree.Number(Fraction(-1)), 1), (operand, 1)])
        case tree.Product(factors):
            return _collected([(factor, 1) for factor in factors])
        case tree.Quotient(top, bottom):
            return _collected([(top, 1), (bottom, -1)])
        case tree.Power(base, exponent):
            number, powers = gist(exponent)
            if not powers and number.denominator == 1 and abs(number) <= _HIGHEST_POWER:
                return _collected([(base, int(number))])
        case tree.Sum():
            return _added(flattened(node, tree.Sum)[1])
    shell = node.map(lambda child: tree.Constant("true")), tuple(map(gist, node.children()))
    return Fraction(1), frozenset([(shell, 1)])


def _added(terms: list[tree.Node]) -> Gist:
    totals: dict[Powers, Fraction] = {}
    for number, powers in map(gist, terms):
        totals[powers] = totals.get(powers, 0) + number
    kept = [(number, powers) for powers, number in totals.items() if number]
    if len(kept) < 2:
        return kept[0] if kept else (Fraction(0), frozenset())
    # Which coefficient is taken out does not matter, so long as a - b and b - a agree on it.
    lead, _ = min(kept, key=lambda term: sorted((hash(base), power) for base, power in term[1]))
    return lead, frozenset([(frozenset((number / lead, powers) for number, powers in kept), 1)])


def _collected(factors: list[tuple[tree.Node, int]]) -> Gist:
    coefficient, powers = Fraction(1), Counter[object]()
    for factor, exponent in factors:
        number, inner = gist(factor)
        coefficient *= number**exponent if number else 0
        powers.update({base: power * exponent for base, power in inner})
    return coefficient, frozenset(pair for pair in powers.items() if pair[1])


def flattened(node: tree.Node, kind: type[tree.Node]) -> tuple[int, list[tree.Node]]:
    """Return the sign and the terms or factors of a formula, with inner brackets opened."""
    if kind is tree.Product and isinstance(node, tree.Negative):
        sign, parts = flattened(node.operand, kind)
        return -sign, parts
    if type(node) is not kind:
        return 1, [] if kind is tree.Product and node == tree.whole(1) else [node]
    inner = [flattened(child, kind) for child in node.children()]
    return (-1) ** sum(sign < 0 for sign, _ in inner), [part for _, parts in inner for part in parts]
