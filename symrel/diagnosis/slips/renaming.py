"""One wrong letter or index that runs through a formula, in symbols that are otherwise different."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

from symrel.diagnosis.screening.inventory import Inventory
from symrel.diagnosis.screening.sites import Edit, Site, quoted
from symrel.formula import tree
from symrel.formula.names import Stem

_COST = 1.3
_MOST_FAMILIES = 5


def renamings(sites: Sequence[Site], inventory: Inventory) -> Iterator[Edit]:
    """Yield the edits that change a letter wherever it stands, or an index in all members of some families."""
    yield from _letters(sites)
    yield from _indices(sites, inventory)


def _letters(sites: Sequence[Site]) -> Iterator[Edit]:
    families: dict[tuple[Stem, int, int], list[tuple[Site, tree.Symbol]]] = defaultdict(list)
    for site in sites:
        if isinstance(node := site.node, tree.Symbol) and node.subscripts and site.role != "index":
            families[node.stem, len(node.subscripts), len(node.arguments)].append((site, node))
    for (old, *shape), members in families.items():
        for new, *other_shape in families if len(members) > 1 else ():
            if new != old and shape == other_shape:
                (first, symbol), *others = ((site, replace(node, stem=new)) for site, node in members)
                slip = _in_places("symbol", tree.Symbol(old), tree.Symbol(new), len(members))
                yield Edit(first, symbol, slip, _COST, others=tuple(others))


def _indices(sites: Sequence[Site], inventory: Inventory) -> Iterator[Edit]:
    places: dict[tree.Node, dict[object, list[Site]]] = defaultdict(lambda: defaultdict(list))
    for site in sites:
        is_a_subscript = site.role == "index" and isinstance(site.above, tree.Symbol)
        if site.node in inventory.wholes or (isinstance(site.node, tree.Number) and is_a_subscript):
            places[site.node][_family(site)].append(site)
    for old, families in places.items():
        numbers = [tree.whole(int(old.value) + step) for step in (-1, 1)] if isinstance(old, tree.Number) else []
        others = [node for node in dict.fromkeys([*places, *inventory.wholes, *numbers]) if type(node) is type(old)]
        for chosen in _choices(list(families.values())):
            for new in (node for node in others if node != old):
                first, *more = chosen
                slip = _in_places("index", old, new, len(chosen))
                yield Edit(first, new, slip, _COST, others=tuple((site, new) for site in more))


def _family(site: Site) -> object:
    """Return the letter that an index is a subscript of, or None if it stands on its own, as in a condition."""
    owners = (step.node.stem for step in site.ancestors() if isinstance(step.node, tree.Symbol))
    return next(owners, None) if site.role == "index" else None


def _choices(families: list[list[Site]]) -> Iterator[list[Site]]:
    """Yield the places in each choice of families, or in all of them if they are many."""
    counts = range(1, len(families) + 1) if len(families) <= _MOST_FAMILIES else [len(families)]
    for choice in (choice for count in counts for choice in combinations(families, count)):
        if len(chosen := [site for family in choice for site in family]) > 1:
            yield sorted(chosen, key=lambda site: site.path)


def _in_places(kind: str, old: tree.Node, new: tree.Node, count: int) -> str:
    words = f"a wrong {kind}: {quoted(old)} should be {quoted(new)}, in {count} places"
    return words.replace("{", "{{").replace("}", "}}")
