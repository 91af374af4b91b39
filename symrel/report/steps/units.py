"""Independent units: the law of each, and the polynomial of the structure."""

from collections.abc import Mapping
from dataclasses import replace
from math import prod

from symrel.algebra.analysis.integral import integrate
from symrel.algebra.analysis.summation import summation
from symrel.algebra.atom import Variable
from symrel.algebra.calculus import derivative, substitute
from symrel.algebra.domain import Domain
from symrel.algebra.exact import ZERO, Exact, exact
from symrel.algebra.infinity import INFINITY, Infinity
from symrel.algebra.region import EVERYWHERE
from symrel.claims.closed_form import closed_form
from symrel.formula import tree
from symrel.formula.compose import added, multiplied, negated, raised
from symrel.formula.keys import read_name
from symrel.formula.names import Name
from symrel.formula.queries import FAILURES, WORKING, Amount, Cumulative, Jumps, LongRun, PassageMoment, Transient
from symrel.formula.tree import Node
from symrel.measures.explicit import ExplicitChain
from symrel.measures.independent.engine import UnitByUnit
from symrel.measures.markov.engine import MarkovEquations
from symrel.models.diagram import LEAF, Diagram, DiagramTooLargeError
from symrel.models.units import UnitRates
from symrel.report.steps.board import Board, equation
from symrel.report.steps.chains import MOST_STATES, derive_of_chain
from symrel.report.steps.in_time import function_of_time
from symrel.report.steps.symbols import Letters, as_label, inline, listed
from symrel.report.steps.uses import Use, at_time, filled_in
from symrel.report.steps.working import Goal, Working, conclude

# The most units, and the most ways in which the counts of like ones can combine: in the long run, and in time.
_MOST_UNITS, _MOST_COUNTS, _MOST_COUNTS_IN_TIME = 40, 1024, 128
_ONE, _ZERO = tree.whole(1), tree.whole(0)


def derive_of_units(evidence: UnitByUnit, use: Use, board: Board, letters: Letters, goal: Goal) -> None:
    """Derive a measure unit by unit. Where that is too hard to follow, a small model is shown by its joint chain."""
    if _Units(evidence, use, board, letters).derive(goal):
        return
    if 2 ** len(evidence.names) > 4 * MOST_STATES or use.problem.has_hazards:
        board.show(
            f"The model has {len(evidence.names):,} independent units, and its derivation is too long to show. The "
            "measure follows from the law of each unit and the structure."
        )
    else:
        chain = MarkovEquations(evidence.reason, ExplicitChain(use.problem.chain(), use.scope), as_written=True)
        derive_of_chain(Working.of(chain, board, letters), use, goal)


class _Units:
    """The derivation of one measure of a block diagram. Units with the same rates share a symbol."""

    def __init__(self, evidence: UnitByUnit, use: Use, board: Board, letters: Letters) -> None:
        self._evidence, self._use, self._query, self._laws = evidence, use, use.query, evidence.laws
        self._board, self._letters, self._discrete = board, letters, evidence.laws.discrete
        self._kinds: dict[UnitRates, list[Name]] = {}
        for name, rates in zip(evidence.names, self._laws.units, strict=True):
            self._kinds.setdefault(rates, []).append(name)
        names = (str(Name(letters.symbol("unit").stem, (k,))) for k in range(len(self._kinds)))
        self._chances = {
            unit: Variable(name, Domain.PROBABILITY) for unit, name in zip(self._kinds, names, strict=True)
        }
        self._time = letters.variable("step" if self._discrete else "time")
        query = use.query
        self._reward = query.reward if isinstance(query, LongRun | Transient | Cumulative) else WORKING

    def derive(self, goal: Goal) -> bool:
        """Derive the measure unit by unit, or say that this cannot be done."""
        polynomial = self._polynomial() if self._is_suitable() else None
        if polynomial is None or not self._board.if_short(polynomial):
            return False
        time = None if isinstance(self._query, LongRun) else self._board.write(exact(self._time))
        symbols = self._show_laws(time)
        structure = self._show_structure(polynomial, symbols, time)
        if self._reward == FAILURES:
            structure = self._show_failures(polynomial, symbols, time)
        if time is not None and not isinstance(self._query, PassageMoment):
            goal = Goal(function_of_time(self._use, goal.title, time), at_time(self._use, exact(self._time)))
        self._finish(goal, structure)
        return True

    def _is_suitable(self) -> bool:
        query, units = self._query, self._kinds
        most = _MOST_COUNTS if isinstance(query, LongRun) else _MOST_COUNTS_IN_TIME
        if len(self._laws.units) > _MOST_UNITS or prod(len(names) + 1 for names in units.values()) > most:
            return False
        if isinstance(self._reward, Jumps):
            # In discrete time several units may change at once.
            return self._reward == FAILURES and not self._discrete
        if isinstance(query, PassageMoment):
            return query.order == 1 or not self._discrete
        return not (self._discrete and any(unit.fail + unit.repair in (1, 2) for unit in units))

    def _polynomial(self) -> Exact | None:
        """Return the mean of the structure in the chances of the units, by pivoting on each in turn."""
        diagram = Diagram({place: place for place in range(len(self._laws.units))})
        try:
            root = diagram.of(self._evidence.term)
        except DiagramTooLargeError:
            return None
        if self._reward == FAILURES and any(sign < 0 for _, sign in diagram.directions(root)):
            return None
        chances = [exact(self._chances[rates]) for rates in self._laws.units]
        means: dict[int, Exact] = {}
        for node in diagram.below(root):
            level, low, high = diagram.nodes[node]
            means[node] = exact(low) if level == LEAF else means[low] + chances[level] * (means[high] - means[low])
        return means[root]

    def _label(self, unit: Name) -> tuple[str, ...]:
        """Return the subscript for the units like one: none if all are alike."""
        labels = [as_label(str(names[0])) for names in self._kinds.values()]
        return (as_label(str(unit)) if len(set(labels)) == len(labels) else str(unit),) * (len(labels) > 1)

    def _show_laws(self, time: Node | None) -> dict[UnitRates, Node]:
        board, symbols, formulas, meanings = self._board, {}, [], []
        now = None if time is None else exact(self._time)
        for kind, names in self._kinds.items():
            law, unit = self._laws.works(kind, now), self._laws.rates(kind, now)
            symbol = self._letters.symbol("unit", *self._label(names[0]), of=time)
            symbols[kind] = board.let(symbol, law)
            if len(names) > 1:
                meanings.append(f" Units {listed(inline(tree.symbol_for(name)) for name in names)} are alike.")
            failed = added([_ONE, negated(symbol)])
            if time is None:
                balance = equation(board.combination([(unit.fail, symbol)]), board.combination([(unit.repair, failed)]))
            elif self._discrete:
                later = replace(symbol, arguments=(added([time, _ONE]),))
                board.let(later, substitute(law, {self._time: exact(self._time) + 1}))
                balance = equation(later, board.combination([(1 - unit.fail, symbol), (unit.repair, failed)]))
            else:
                slope = board.let(replace(symbol, primes=1), derivative(law, self._time))
                balance = equation(slope, board.combination([(unit.repair, failed), (-unit.fail, symbol)]))
            formulas += [balance, equation(symbol, board.write(law))]
        when = "in the long run" if time is None else f"at {inline(time)}, having worked at the start"
        letter = inline(self._letters.symbol("unit"))
        if isinstance(self._query, PassageMoment) or (isinstance(self._query, Transient) and self._query.surviving):
            meanings.append(" No repair comes before the system has failed.")
        words = f"The units are independent.{''.join(meanings)} The probability {letter} that a unit works {when}"
        board.show(f"{words} follows from an equation of its own:", formulas)
        return symbols

    def _in_symbols(self, polynomial: Exact, symbols: Mapping[UnitRates, Node]) -> Node:
        names = {read_name(self._chances[unit].name): symbol for unit, symbol in symbols.items()}
        return filled_in(self._board.write(polynomial), names)

    def _show_structure(self, polynomial: Exact, symbols: Mapping[UnitRates, Node], time: Node | None) -> Node:
        board, formula = self._board, self._in_symbols(polynomial, symbols)
        structure = board.let(self._letters.symbol("structure", of=time), board.value(formula))
        meaning = "the mean" if isinstance(self._reward, Amount) else "the probability"
        meaning += " that the system works" * (self._reward in (WORKING, FAILURES))
        board.show(f"Conditioning on each unit in turn makes {meaning} a polynomial:", [equation(structure, formula)])
        return structure

    def _show_failures(self, polynomial: Exact, symbols: Mapping[UnitRates, Node], time: Node | None) -> Node:
        board, now = self._board, None if time is None else exact(self._time)
        slopes = {unit: slope for unit in symbols if (slope := polynomial.partial(self._chances[unit])) and unit.fail}
        formula = added(
            multiplied([board.write(self._laws.rates(unit, now).fail), symbols[unit], self._in_symbols(slope, symbols)])
            for unit, slope in slopes.items()
        )
        rate = board.let(self._letters.symbol("failing", of=time), board.value(formula))
        words = (
            "The system fails when a unit fails on which it depends. The chance of that is the derivative of the "
            "polynomial by the unit's probability (Birnbaum's importance), so the frequency of failures is:"
        )
        board.show(words, [equation(rate, formula)])
        return rate

    def _finish(self, goal: Goal, formula: Node) -> None:
        query, board = self._query, self._board
        goal = replace(goal, value=closed_form(goal.value))
        if isinstance(query, Cumulative):
            conclude(board, "Accumulated over time:", goal, self._accumulated(formula, exact(self._time)))
        elif isinstance(query, PassageMoment):
            result = self._moment(formula, query.order)
            if query.central and goal.value != INFINITY:
                result = added([result, negated(raised(self._moment(formula, 1), 2))])
            conclude(board, "That is the reliability, which gives:", goal, result)
        else:
            conclude(board, "Putting in the probabilities of the units:", goal, formula)

    def _moment(self, reliability: Node, order: int) -> Node:
        if not order:
            return _ONE
        weight = self._board.write(order * exact(self._time) ** (order - 1))
        return self._accumulated(multiplied([weight, reliability]), INFINITY)

    def _accumulated(self, formula: Node, end: Exact | Infinity) -> Node:
        """Return the integral of a function of time from 0, or in discrete time its sum."""
        board = self._board
        dummy = self._time if end == INFINITY else replace(self._time, name=self._letters.variable("age").name)
        body = substitute(board.scalar(formula), {self._time: exact(dummy)})
        value = (summation if self._discrete else integrate)(body, dummy, ZERO, end, EVERYWHERE)
        x, high = board.write(exact(dummy)), board.write(end)
        assert isinstance(x, tree.Symbol)
        written = filled_in(formula, {read_name(self._time.name): x})
        if self._discrete:
            return board.let(tree.Repeated("sum", written, read_name(dummy.name), _ZERO, high), value)
        return board.let(tree.Integral(written, x, _ZERO, high), value)
