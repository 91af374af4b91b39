"""The slips of life laws: F for 1 - F, a density for a hazard rate, a scale for a rate, one law for another."""

from collections.abc import Iterator

from symrel.diagnosis.screening.inventory import Inventory
from symrel.diagnosis.screening.sites import Edit, Site
from symrel.formula import tree
from symrel.formula.builtins import OF_LAW_AND_TIME

_ONE = tree.whole(1)
_NAMES = {
    "cdf": "the distribution function",
    "survival": "the survival function",
    "pdf": "the density",
    "hazard": "the hazard rate",
}


def lifetime_edits(site: Site, inventory: Inventory) -> Iterator[Edit]:
    """Yield the edits that confuse two functions of a law, two laws, or a parameter and its reciprocal."""
    match node := site.node:
        case tree.Call(function, (law, *rest)) if function in (*OF_LAW_AND_TIME, "density"):
            for other, name in _NAMES.items() if function in _NAMES and len(rest) == 1 else ():
                cost = 0.85 if {function, other} in ({"cdf", "survival"}, {"pdf", "hazard"}) else 1.2
                if other != function:
                    slip = f"{_NAMES[function]} stands for {name}: {{old}} should be {{new}}"
                    yield Edit(site, tree.Call(other, node.arguments), slip, cost)
            for one in inventory.declarations.distributions:
                if (stranger := tree.symbol_for(one.name)) != law:
                    yield Edit(site, tree.Call(function, (stranger, *rest)), "a wrong law: {old} should be {new}", 1.05)
        case tree.Call("exp", (tree.Negative(),)):
            complement = tree.Sum((_ONE, tree.Negative(node)))
            yield Edit(site, complement, "a probability stands for its complement: {old} should be {new}", 1.25)
        case tree.Product((tree.Symbol() as rate, tree.Symbol() as time)) if _is_in_an_exponent(site):
            yield Edit(site, tree.Quotient(time, rate), "a scale is taken for a rate: {old} should be {new}", 1.05)
        case tree.Quotient(tree.Symbol() as time, tree.Symbol() as scale) if _is_in_an_exponent(site):
            yield Edit(site, tree.Product((scale, time)), "a rate is taken for a scale: {old} should be {new}", 1.05)


def _is_in_an_exponent(site: Site) -> bool:
    """Say whether a site is the x of exp(-x) or of exp(-x^k)."""
    above = site.parent
    if above is not None and isinstance(above.node, tree.Power) and not site.position:
        above = above.parent
    if above is None or not isinstance(above.node, tree.Negative):
        return False
    return isinstance(above.above, tree.Call) and above.above.function == "exp"
