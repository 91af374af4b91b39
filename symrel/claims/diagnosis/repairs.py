"""The smallest edits that make a refuted claim hold."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import chain, islice

from symrel.claims.any_size.proof import Stuck, prove_for_all
from symrel.claims.claim import Claim, Repair, Verdict
from symrel.claims.comparison import last_digit
from symrel.claims.decide import decide
from symrel.claims.diagnosis.brackets import bracket_edits
from symrel.claims.diagnosis.digits import digit_edits
from symrel.claims.diagnosis.edits import insertions, local_edits, relation_edits, repeated_edits, swaps
from symrel.claims.diagnosis.effort import Effort
from symrel.claims.diagnosis.renaming import renamings
from symrel.claims.diagnosis.screen import Screen, first_instances
from symrel.claims.diagnosis.sites import Edit, Site, size, with_child
from symrel.claims.diagnosis.solving import Solver
from symrel.claims.diagnosis.stock import Stock, mentions, related_quantities, stock_of
from symrel.claims.diagnosis.trivial import gist, is_trivial, unordered
from symrel.claims.finite import probe
from symrel.claims.instances import is_endless
from symrel.claims.witness import Witness
from symrel.errors import SymrelError
from symrel.formula import tree
from symrel.formula.compose import negated
from symrel.measures.evaluator import Evaluator

_MOST_REPAIRS = 3
# So many variants may be decided in all, and so many of them be left undecided.
_MOST_TRIALS = 8
_MOST_DOUBTS = 2
# No more than so many edits of a batch are kept, as a loose claim lets hundreds pass.
_MOST_PASSED = 60
# The effort of writing one edit, and of solving for one part.
_EDIT = 3
_SOLVING = 100
# What is left for the rest of a search, once it has found a very likely edit.
_TO_FINISH = 60_000
_VERY_LIKELY = 1.12
# A repair that costs this much more than the best is not reported.
_MARGIN = 0.45
_FIRST_SIZES = 8
_NEAR = 6
_SMALL_PART = 4
# With fewer digits than this, a decimal would fit some other quantity by chance.
_TELLING_DIGITS = 3
# Parts in which every edit takes symbolic work.
_SLOW = (tree.Derivative, tree.Integral, tree.Limit, tree.RootSum, tree.Root)


def verified(evaluator: Evaluator, claim: Claim, effort: Effort) -> Witness | bool:
    """Return a witness against a claim, or whether it is decided in its favour, on its whole domain."""
    assert isinstance(claim.statement, tree.Relation)
    price = effort.price(claim.statement)

    def pay(evidence: str) -> None:
        effort.left -= price

    effort.left -= 2 * price
    try:
        if is_endless(claim) and isinstance(prove_for_all(evaluator, claim), Stuck):
            # Going on size by size would take long, and could only refute.
            found = (probe(instance, 1) for instance in islice(first_instances(evaluator, claim), _FIRST_SIZES))
            return next((witness for witness in found if isinstance(witness, Witness)), False)
        decision = decide(evaluator, claim, pay)
    except SymrelError:
        return False
    return decision.witness or decision.verdict in (Verdict.PROVED, Verdict.MATCHES, Verdict.APPROXIMATES)


def repairs(evaluator: Evaluator, screen: Screen) -> Iterator[Repair]:
    """Yield a few repairs, the likeliest first. Each has been decided as the claim was."""
    search = _Search(screen)
    seen: set[object] = set()
    costs: list[float] = []
    reported: list[Edit] = []
    trials = doubts = 0
    for batch in search.batches():
        for cost, edit in search.ranked(batch):
            is_enough = bool(costs) and (cost > costs[0] + _MARGIN or screen.effort.left < -_TO_FINISH)
            if is_enough:
                break
            if trials == _MOST_TRIALS or doubts == _MOST_DOUBTS:
                return
            if any(_says_at_length(edit, shorter) for shorter in reported):
                continue
            repair, mended = edit.as_repair(screen.statement), edit.applied(screen.statement)
            if {meaning := gist(mended), repair.slip} & seen or not screen.passes(mended):
                continue
            if is_trivial(edit, mended, screen, search.stock):
                continue
            seen.add(meaning)
            trials += 1
            found = verified(evaluator, replace(screen.claim, statement=repair.statement), screen.effort)
            if isinstance(found, Witness):
                screen.add(found)
            elif not found:
                doubts += 1
            else:
                yield repair
                seen.add(repair.slip)
                costs.append(cost)
                reported.append(edit)
                # The other decimals that would do differ from this one only in their last digit.
                if len(costs) == _MOST_REPAIRS or (last_digit(edit.site.node) and last_digit(edit.new)):
                    return
        if screen.effort.is_spent or (costs and (costs[0] <= _VERY_LIKELY or search.decimal or not search.is_equation)):
            return
        if costs:
            screen.effort.left = min(screen.effort.left, _TO_FINISH // 2)


class _Search:
    """The edits of one claim, in batches of rising cost."""

    def __init__(self, screen: Screen) -> None:
        self.effort = screen.effort
        self.has_a_likely_edit = False
        self.screen, self.statement, self.link = screen, screen.statement, screen.witness.link
        self.stock: Stock = stock_of(self.statement, screen.witness)
        self.root = Site(self.statement)
        sides = [side for side in self.root.children() if any(side.node is one for one in self.link.sides)]
        self.sides = sides[::-1]
        self.is_equation = self.link.operators[0] in "=~"
        self.decimal = next((side.node for side in sides if last_digit(side.node)), None) if self.is_equation else None

    def batches(self) -> Iterator[Iterable[Edit]]:
        """Yield the edits to try. The search ends with the first batch that has a very likely repair."""
        sites = [site for side in self.sides for site in side.walk()]
        quick, slow = ([site for site in sites if _is_slow(site) == flag] for flag in (False, True))
        if self.decimal is not None:
            yield from self._for_a_decimal(sites)
        elif not self.is_equation:
            yield relation_edits(self.root)
            # Many an edit makes an inequality true by chance, so only the smallest are tried.
            digits = [edit for site in quick for edit in digit_edits(site) if edit.cost < 1]
            yield islice(self.screened(sorted(digits, key=_change)), 1)
            edits = (edit for site in quick for edit in local_edits(site, self.stock))
            yield (edit for edit in edits if edit.cost < 1.1 and not _is_a_sign_of_a_side(edit))
            yield swaps(quick, range(1, _NEAR))
        else:
            yield from self._for_an_equation(quick, slow)

    def _for_an_equation(self, quick: list[Site], slow: list[Site]) -> Iterator[Iterable[Edit]]:
        plain = [one for one in self.screen.probes if one.is_plain(self.link)]
        solver = Solver(self.link, plain, self.stock)
        related = list(dict.fromkeys(related_quantities(self.stock)))
        # Another index or argument means another measure to work out, so those edits come last.
        named = [site for site in quick if site.role == "index" or bool(getattr(site.node, "subscripts", ()))]
        given = [site for site in quick if site.role == "argument" and site not in named]
        late = {*named, *given}
        everywhere = [site for side in self.root.children() for site in side.walk()]
        near = [node for node in related if not self.stock.is_foreign(node)]
        yield chain(
            filter(solver.allows, self._listed([site for site in quick if site not in late])),
            self._solved(solver, quick),
            renamings([site for site in everywhere if not _is_slow(site)], self.stock),
            filter(solver.allows, self._listed(named)),
            swaps(quick, range(1, _NEAR)),
            self._with_quantities(solver, quick, near),
            self._listed(given),
            (edit for edit in self._listed(slow) if edit.cost <= _VERY_LIKELY),
        )
        yield self._with_quantities(solver, quick, [node for node in related if node not in near])
        yield chain((edit for edit in self._listed(slow) if edit.cost > _VERY_LIKELY), swaps(slow, range(1, _NEAR)))
        unsolved = [site for site in quick if solver.needed(site) is None]
        yield sorted(self.effort.paying(1, self._insertions(unsolved)), key=lambda edit: edit.cost)
        yield self._replacements([*unsolved, *slow], near)
        yield swaps([site for side in self.sides for site in side.walk()], range(1, size(self.link)))
        yield chain(repeated_edits(everywhere, self.stock), renamings(everywhere if slow else [], self.stock))
        yield self._insertions(slow)

    def _for_a_decimal(self, sites: list[Site]) -> Iterator[Iterable[Edit]]:
        true = self.screen.probes[0].value(self.link.sides[self.link.sides[0] is self.decimal])
        printed = [site for site in sites if site.is_side and last_digit(site.node)]
        yield chain(*(digit_edits(site, true if true.is_finite() else None) for site in printed), self._listed(printed))
        number = printed[-1].node
        assert isinstance(number, tree.Number) and number.last_digit
        if number.value / number.last_digit >= 10 ** (_TELLING_DIGITS - 1):
            yield (edit for edit in self._listed([site for site in sites if site not in printed]) if edit.cost < 1.35)

    def _listed(self, sites: list[Site]) -> Iterator[Edit]:
        edits = (chain(local_edits(site, self.stock), bracket_edits(site), digit_edits(site)) for site in sites)
        return self.effort.paying(_EDIT, chain.from_iterable(edits))

    def _insertions(self, sites: list[Site]) -> Iterator[Edit]:
        return (edit for site in sites for edit in insertions(site, self.stock))

    def _replacements(self, sites: list[Site], quantities: list[tree.Node]) -> Iterator[Edit]:
        """Yield symbols replaced by quantities, for places whose value cannot be solved for."""
        symbols = [site for site in sites if isinstance(site.node, tree.Symbol) and not (site.role or site.is_side)]
        for quantity in quantities:
            yield from (Edit(site, quantity, "a wrong symbol: {old} should be {new}", 1.3) for site in symbols)

    def _solved(self, solver: Solver, sites: list[Site]) -> Iterator[Edit]:
        rooms = {side.position: size(side.node) for side in self.sides}
        for site in self.effort.paying(_SOLVING, sites):
            other = self.link.sides[site.node is self.link.sides[0]]
            if not self._is_subject(site) or self.stock.is_measured(other):
                yield from solver.edits(site, rooms[site.path[0]])

    def _with_quantities(self, solver: Solver, sites: list[Site], quantities: list[tree.Node]) -> Iterator[Edit]:
        for quantity in self.effort.paying(2 * _EDIT * len(sites), [] if self.has_a_likely_edit else quantities):
            if all(probe.value(quantity).is_finite() for probe in solver.probes):
                yield from (edit for site in sites for edit in solver.edits_with(quantity, site))

    def _makes_a_one(self, edit: Edit) -> bool:
        """Say whether an index is changed to that of a quantity that is always 1, which only drops a factor."""
        parent = edit.site.parent
        if edit.site.role != "index" or parent is None or not isinstance(parent.node, tree.Symbol):
            return False
        symbol = with_child(parent.node, edit.site.position, edit.new)
        return all(probe.value(symbol) == 1 for probe in self.screen.probes)

    def _is_subject(self, site: Site) -> bool:
        """Say whether a site is the lone quantity that the claim gives a formula for."""
        lone = site.is_side and isinstance(site.node, (tree.Symbol, tree.Measure, tree.Property))
        return lone and self.stock.is_measured(site.node)

    def screened(self, edits: Iterable[Edit]) -> Iterator[Edit]:
        """Yield the edits that may make the claim hold."""
        for edit in self.effort.paying(2 * _EDIT, edits):
            self.effort.left -= len(edit.site.path) * (1 + len(edit.others))
            if self.screen.passes(edit.applied(self.statement)):
                yield edit

    def ranked(self, edits: Iterable[Edit]) -> list[tuple[float, Edit]]:
        """Return the edits that pass with their costs, the likeliest first. A very likely one shortens the search."""
        passed = []
        for edit in islice(self.screened(edits), _MOST_PASSED):
            passed.append((cost := self.cost(edit), edit))
            is_news = cost <= _VERY_LIKELY and self.is_equation and not self.has_a_likely_edit
            if is_news and not is_trivial(edit, edit.applied(self.statement), self.screen, self.stock):
                self.has_a_likely_edit = True
                self.effort.left = min(self.effort.left, _TO_FINISH)
        return sorted(passed, key=lambda pair: pair[0])

    def cost(self, edit: Edit) -> float:
        """Return the cost of an edit: more where authors state what they are after, and for an unlikely symbol."""
        site, new = edit.site, edit.new
        is_circular = new in self.link.sides and self.stock.is_measured(new)
        side = self.statement.sides[site.path[0]] if site.path else self.statement
        is_less_explicit = self.stock.is_measured(new) and not self.stock.is_measured(side)
        owner = next((step for step in site.ancestors() if isinstance(step.node, tree.Symbol)), site)
        return (
            edit.cost
            + 0.02 * (site.path[:1] == (0,))
            + (0.4 if self._is_subject(site) else 0.3 * self._is_subject(owner))
            + (0.15 if self.stock.is_measured(new) else 0.05) * self.stock.is_foreign(new)
            + 0.45 * self._makes_a_one(edit)
            + 0.9 * is_circular
            + 0.1 * is_less_explicit
            + self._drops_an_index(edit)
            - 0.1 * (site.role == "limit")
            - 0.2 * (site.role == "index" and owner.node in self._doubles)
        )

    def _drops_an_index(self, edit: Edit) -> bool:
        """Say whether an edit leaves no trace of an index of `each`, so that only a special case is claimed."""
        indices = {one.index for one in self.screen.claim.each} - set(self.stock.declarations.sizes)
        touched = [index for index in indices if mentions(edit.site.node, [index])]
        return any(not mentions(edit.applied(self.statement), [index]) for index in touched)

    @cached_property
    def _doubles(self) -> list[tree.Node]:
        """The measures that the claim also writes with another index, as one of the two is likely to be a slip."""
        probes = self.screen.probes
        measures = [node for node in self.stock.symbols if self.stock.is_measured(node)]
        keys = {node: [probe.identity(node) for probe in probes] for node in measures}
        finite = [node for node in measures if all(probe.value(node).is_finite() for probe in probes)]
        return [node for node in finite if list(keys.values()).count(keys[node]) > 1]


def _says_at_length(edit: Edit, other: Edit) -> bool:
    """Say whether an edit adds much to undo a factor that another drops, or adds the same part less simply."""
    if edit.part is None or other.part is None or size(edit.new) <= size(edit.site.node):
        return False
    if size(other.new) <= size(other.site.node):
        return not isinstance(other.site.node, tree.Sum) and size(edit.part) > _SMALL_PART
    if edit.slip != other.slip:
        return False
    if edit.site is other.site:
        return size(edit.new) > size(other.new)
    opens_a_bracket = isinstance(edit.new, tree.Sum) and not isinstance(edit.site.node, tree.Sum)
    return opens_a_bracket and other.site in edit.site.ancestors()


def _change(edit: Edit) -> Fraction:
    """Return the share by which an edit changes a number."""
    assert isinstance(edit.site.node, tree.Number) and isinstance(edit.new, tree.Number)
    return abs(edit.new.value - edit.site.node.value) / edit.new.value


def _is_a_sign_of_a_side(edit: Edit) -> bool:
    """Say whether an edit only negates a side, which makes most inequalities between positive values true."""
    return unordered(edit.new) == unordered(negated(edit.site.node)) and (
        edit.site.is_side or (isinstance(edit.site.above, tree.Quotient) and edit.site.path[1:] == (0,))
    )


def _is_slow(site: Site) -> bool:
    return any(isinstance(step.node, _SLOW) for step in site.ancestors())
