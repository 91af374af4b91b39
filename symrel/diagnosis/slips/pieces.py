"""Candidates for a lost term or factor: the names of the file, and small formulas in them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, islice, permutations, product

from symrel.diagnosis.screening.effort import in_turn
from symrel.diagnosis.screening.inventory import HIGHEST_INDEX, Inventory, sizes_set_by
from symrel.diagnosis.screening.sites import Site
from symrel.formula import tree
from symrel.formula.compose import multiplied, negated
from symrel.formula.vocabulary import Index, Signature

_ONE = tree.whole(1)
_MOST_NAMES = 300
_MOST_MEMBERS = 100
_MOST_IN_A_PAIR = 8
_MOST_BASES = 5


@dataclass(frozen=True)
class Pieces:
    """What could stand at a place where some indices of sums, or variables of integrals and limits, are `bound`."""

    inventory: Inventory
    indices: tuple[tree.Node, ...] = ()
    variables: tuple[tree.Node, ...] = ()

    @staticmethod
    def bound_at(site: Site) -> tuple[tuple[tree.Node, ...], tuple[tree.Node, ...]]:
        """Return the indices and the variables that are bound at a site."""
        above = (step.node for step in site.ancestors())
        binders = (tree.Integral, tree.Limit, tree.Derivative, tree.Optimum)
        variables = (node.variable for node in above if isinstance(node, binders))
        return tuple(map(tree.symbol_for, site.bound)), tuple(variables)

    @cached_property
    def names(self) -> list[tree.Node]:
        """The claim's symbols, then the file's other names. Those that use what is bound here come first."""
        letters = {stem.letters for stem in self.inventory.stems}
        signatures = [entry.signature for entry in self.inventory.declarations.entries]
        kin, foreign = ([one for one in signatures if (one.stem.letters in letters) == flag] for flag in (True, False))
        declared = in_turn(in_turn(map(self._members, group)) for group in (kin, foreign))
        names = dict.fromkeys([*self.indices, *self.inventory.symbols, *self._neighbours(), *declared])
        own = {*self.indices, *self.inventory.symbols}
        return sorted(names, key=lambda name: (name not in own, not self._uses_what_is_bound(name)))[:_MOST_NAMES]

    def _uses_what_is_bound(self, node: tree.Node) -> bool:
        return any(part in self.indices or part in self.variables for part in node.walk())

    def _neighbours(self) -> Iterator[tree.Node]:
        """Yield the claim's measures with one index changed, and without their primes."""
        inventory = self.inventory
        steps = [tree.Sum((whole, step)) for whole in inventory.wholes for step in (_ONE, negated(_ONE))]
        for node in (
            node for node in inventory.symbols if isinstance(node, tree.Symbol) and inventory.is_measured(node)
        ):
            yield (node := replace(node, primes=0))
            for place, part in enumerate(node.subscripts):
                others = [*inventory.landmarks, *inventory.wholes, *steps] if isinstance(part, tree.Node) else []
                if isinstance(part, tree.Number) and len(node.subscripts) == 1 and not sizes_set_by(node, inventory):
                    others += map(tree.whole, range(HIGHEST_INDEX))
                for other in others:
                    yield replace(node, subscripts=(*node.subscripts[:place], other, *node.subscripts[place + 1 :]))

    def _members(self, signature: Signature) -> Iterator[tree.Symbol]:
        """Yield a declared name with each choice of the indices and arguments that are at hand."""
        declarations = self.inventory.declarations
        own = tuple(map(tree.symbol_for, signature.arguments))
        choices = [*((variable,) for variable in self.variables), *(node.arguments for node in self._printed)]
        choices += [own] if all(map(declarations.can_be_given, signature.arguments)) else []
        choices += [(tree.whole(0),)]
        members = islice(product(*map(self._subscripts, signature.subscripts)), _MOST_MEMBERS)
        ordered = sorted(members, key=lambda parts: sum(part not in self._at_hand for part in parts))
        for arguments in dict.fromkeys(one for one in choices if len(one) == len(own)):
            yield from (tree.Symbol(signature.stem, subscripts, arguments) for subscripts in ordered)

    @cached_property
    def _at_hand(self) -> set[tree.Node | str]:
        """The subscripts that the claim has, or that are bound here."""
        return {*self.indices, *(part for node in self._printed for part in node.subscripts)}

    def _subscripts(self, slot: int | str | Index) -> Sequence[tree.Node | str]:
        if not isinstance(slot, Index):
            return [tree.whole(slot) if isinstance(slot, int) else slot]
        if slot.name is not None and slot.name in self.inventory.declarations.sizes:
            # Any other index here would build a model of another size, perhaps a huge one.
            printed = (part for node in self._printed for part in sizes_set_by(node, self.inventory))
            return list(dict.fromkeys(printed))[:2] or [tree.symbol_for(slot.name)]
        offsets = (part for node in self._printed for part in node.subscripts if isinstance(part, tree.Sum))
        return list(dict.fromkeys([*self.indices, *self.inventory.wholes, *offsets, *self._numbers]))

    @cached_property
    def _printed(self) -> list[tree.Symbol]:
        return [node for node in self.inventory.symbols if isinstance(node, tree.Symbol)]

    @cached_property
    def _numbers(self) -> list[tree.Node]:
        """The indices up to one past the claim's. Where an index runs, few are written as numbers."""
        printed = [part for node in self._printed for part in node.subscripts if isinstance(part, tree.Number)]
        small = [int(part.value) for part in printed if part.value < HIGHEST_INDEX]
        return list(map(tree.whole, range(1 if self.indices else max([2, *small]) + 2)))

    def compounds(self) -> Iterator[tree.Node]:
        """Yield the claim's brackets; factorials, binomials and powers in an index; and exponentials of a rate."""
        inventory = self.inventory
        yield from inventory.parts
        plain = [
            symbol
            for symbol in inventory.symbols
            if symbol not in inventory.wholes and not inventory.is_measured(symbol)
        ]
        ratios = (tree.Quotient(*pair) for pair in permutations(plain[:_MOST_BASES], 2))
        complements = (tree.Sum((_ONE, negated(symbol))) for symbol in plain)
        bases = list(in_turn([plain, ratios, complements, inventory.parts]))
        for index in self.indices or inventory.wholes:
            totals = [total for total in (*inventory.wholes, *inventory.totals) if total != index]
            yield from (tree.Call("factorial", (index,)), tree.Power(negated(_ONE), index))
            yield from (tree.Call("binomial", (total, index)) for total in totals)
            for exponent in (index, *(tree.Sum((total, negated(index))) for total in totals[:2])):
                yield from (tree.Power(base, exponent) for base in bases)
        times = (part for node in self._printed for part in node.arguments if part in plain)
        for time, rate in product(islice(times, 1), self._running if self.indices else inventory.symbols):
            yield tree.Call("exp", (negated(multiplied([rate, time])),))

    @cached_property
    def _running(self) -> list[tree.Node]:
        """The names that the innermost index runs through."""
        return [name for name in self.names if self.indices[-1] in getattr(name, "subscripts", ())]

    def sums(self) -> Iterator[tree.Node]:
        """Yield sums of a name, or of a product of two, over the ranges that the claim has."""
        for printed in self.inventory.sums:
            running = Pieces(self.inventory, (tree.symbol_for(printed.index),))._running
            pairs = (multiplied(pair) for pair in combinations(running[:_MOST_IN_A_PAIR], 2))
            yield from (replace(printed, body=body) for body in (*running, *pairs))
