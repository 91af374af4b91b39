"""The smallest edits that make a refuted claim hold."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import chain, islice, takewhile
from typing import TypeVar

from symrel.algebra.inequalities.deadline import Deadline
from symrel.claims.claim import Claim, Repair, Verdict
from symrel.claims.comparison import last_digit
from symrel.claims.decide import decide
from symrel.claims.diagnosis.brackets import bracket_edits
from symrel.claims.diagnosis.digits import digit_edits
from symrel.claims.diagnosis.edits import insertions, local_edits, relation_edits, repeated_edits, swaps
from symrel.claims.diagnosis.screen import Screen, first_instances
from symrel.claims.diagnosis.sites import Edit, Site, size, with_child
from symrel.claims.diagnosis.solving import Solver
from symrel.claims.diagnosis.stock import Stock, related_quantities, stock_of
from symrel.claims.diagnosis.trivial import is_trivial, unordered
from symrel.claims.finite import probe
from symrel.claims.induction import Stuck, prove_for_all
from symrel.claims.instances import is_endless
from symrel.claims.witness import Witness
from symrel.errors import OutOfReachError, SymrelError
from symrel.formula import tree
from symrel.formula.compose import negated
from symrel.measures.evaluator import Evaluator

Item = TypeVar("Item")

_MOST_REPAIRS = 3
# So many variants may be left undecided, and the first may take so many seconds beyond the time for the search.
_MOST_DOUBTS = 2
_TO_VERIFY = 2.0
# A repair that costs this much more than the best is not reported.
_MARGIN = 0.45
_FIRST_SIZES = 8
_NEAR = 6
# With fewer digits than this, a decimal would fit some other quantity by chance.
_TELLING_DIGITS = 3
# Parts in which every edit takes symbolic work.
_SLOW = (tree.Derivative, tree.Integral, tree.Limit, tree.RootSum, tree.Root)


def verified(evaluator: Evaluator, claim: Claim, deadline: Deadline) -> Witness | bool:
    """Return a witness against a claim, or whether it is decided in its favour, on its whole domain, in good time."""

    def in_time(evidence: str) -> None:
        if deadline.passed:
            raise OutOfReachError("the time to explain is spent")

    try:
        if is_endless(claim) and isinstance(prove_for_all(evaluator, claim), Stuck):
            # Going on size by size would take long, and could only refute.
            found = (probe(instance, 1) for instance in islice(first_instances(evaluator, claim), _FIRST_SIZES))
            return next((witness for witness in found if isinstance(witness, Witness)), False)
        decision = decide(evaluator, claim, in_time)
    except SymrelError:
        return False
    return decision.witness or decision.verdict in (Verdict.PROVED, Verdict.MATCHES, Verdict.APPROXIMATES)


def repairs(evaluator: Evaluator, screen: Screen, deadline: Deadline) -> Iterator[Repair]:
    """Yield a few repairs, the likeliest first. Each has been decided as the claim was."""
    search = _Search(screen, deadline)
    seen: set[object] = set()
    costs: list[float] = []
    doubts = 0
    for batch in search.batches():
        for edit in sorted(search.screened(batch), key=search.cost):
            late = Deadline(deadline.end + (0 if costs else _TO_VERIFY)).passed
            if late or doubts == _MOST_DOUBTS or (costs and search.cost(edit) > costs[0] + _MARGIN):
                return
            repair = edit.as_repair(screen.statement)
            marks = {unordered(repair.statement), repair.slip}
            if marks & seen or not screen.passes(repair.statement) or is_trivial(edit, repair, screen, search.stock):
                continue
            seen.add(unordered(repair.statement))
            mended = replace(screen.claim, statement=repair.statement)
            found = verified(evaluator, mended, Deadline(deadline.end + _TO_VERIFY))
            if isinstance(found, Witness):
                screen.add(found)
            elif not found:
                doubts += 1
            else:
                yield repair
                seen |= marks
                costs.append(search.cost(edit))
                # The other decimals that would do differ from this one only in their last digit.
                if len(costs) == _MOST_REPAIRS or (last_digit(edit.site.node) and last_digit(edit.new)):
                    return
        if costs:
            return


class _Search:
    """The edits of one claim, in batches of rising cost."""

    def __init__(self, screen: Screen, deadline: Deadline) -> None:
        self.deadline = deadline
        self.screen, self.statement, self.link = screen, screen.statement, screen.witness.link
        self.stock: Stock = stock_of(self.statement, screen.witness)
        self.root = Site(self.statement)
        sides = [side for side in self.root.children() if any(side.node is one for one in self.link.sides)]
        self.sides = sides[::-1]
        self.is_equation = self.link.operators[0] in "=~"
        self.decimal = next((side.node for side in sides if last_digit(side.node)), None) if self.is_equation else None

    def batches(self) -> Iterator[Iterable[Edit]]:
        """Yield the edits to try. The search ends with the first batch that has a repair."""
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
        solver = Solver(self.link, [one for one in self.screen.probes if one.is_plain(self.link)], self.stock)
        related = list(dict.fromkeys(related_quantities(self.stock)))
        # Another index means another measure to work out, so those edits come last, in case time runs short.
        named = {
            site
            for site in quick
            if site.role == "index" or (isinstance(site.node, tree.Symbol) and site.node.subscripts)
        }
        near = [node for node in related if not self.stock.is_foreign(node)]
        yield chain(
            filter(solver.allows, self._listed([site for site in quick if site not in named])),
            swaps(quick, range(1, _NEAR)),
            self._solved(solver, quick),
            filter(solver.allows, self._listed([site for site in quick if site in named])),
            self._with_quantities(solver, quick, near),
            (edit for edit in self._listed(slow) if edit.cost <= 1),
        )
        yield self._with_quantities(solver, quick, [node for node in related if node not in near])
        yield chain((edit for edit in self._listed(slow) if edit.cost > 1), swaps(slow, range(1, _NEAR)))
        yield (edit for site in quick if solver.needed(site) is None for edit in insertions(site, self.stock))
        yield swaps([site for side in self.sides for site in side.walk()], range(1, size(self.link)))
        yield repeated_edits([site for side in self.root.children() for site in side.walk()], self.stock)
        yield (edit for site in slow for edit in insertions(site, self.stock))

    def _for_a_decimal(self, sites: list[Site]) -> Iterator[Iterable[Edit]]:
        true = self.screen.probes[0].value(self.link.sides[self.link.sides[0] is self.decimal])
        printed = [site for site in sites if site.is_side and last_digit(site.node)]
        yield chain(*(digit_edits(site, true if true.is_finite() else None) for site in printed), self._listed(printed))
        number = printed[-1].node
        assert isinstance(number, tree.Number) and number.last_digit
        if number.value / number.last_digit >= 10 ** (_TELLING_DIGITS - 1):
            yield (edit for edit in self._listed([site for site in sites if site not in printed]) if edit.cost < 1.35)

    def _in_time(self, items: Iterable[Item]) -> Iterator[Item]:
        return takewhile(lambda _: not self.deadline.passed, items)

    def _listed(self, sites: list[Site]) -> Iterator[Edit]:
        for site in self._in_time(sites):
            yield from chain(local_edits(site, self.stock), bracket_edits(site), digit_edits(site))

    def _solved(self, solver: Solver, sites: list[Site]) -> Iterator[Edit]:
        rooms = {side.position: size(side.node) for side in self.sides}
        for site in self._in_time(sites):
            other = self.link.sides[site.node is self.link.sides[0]]
            if not self._is_subject(site) or self.stock.is_measured(other):
                yield from solver.edits(site, rooms[site.path[0]])

    def _with_quantities(self, solver: Solver, sites: list[Site], quantities: list[tree.Node]) -> Iterator[Edit]:
        for quantity in self._in_time(quantities):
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
        return (edit for edit in self._in_time(edits) if self.screen.passes(edit.applied(self.statement)))

    def cost(self, edit: Edit) -> float:
        """Return the cost of an edit: more where authors state what they are after, and for an unlikely symbol."""
        is_circular = edit.new in self.link.sides and self.stock.is_measured(edit.new)
        oddness = self.stock.is_foreign(edit.new) + 3 * self._makes_a_one(edit) + 4 * is_circular
        return (
            edit.cost
            + 0.02 * (edit.site.path[:1] == (0,))
            + 0.4 * self._is_subject(edit.site)
            + 0.15 * oddness
            - 0.1 * (edit.site.role == "limit")
        )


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
