"""Independent units: the law of each, and the polynomial of the structure."""

from collections.abc import Mapping
from dataclasses import replace
from math import prod

from symrel.algebra.analysis.integral import integrate
from symrel.algebra.analysis.summation import summation
from symrel.algebra.atom import Variable
from symrel.algebra.calculus import derivative, substitute
from symrel.algebra.domain import Domain
from symrel.algebra.exact import ONE, ZERO, Exact, exact
from symrel.algebra.functions import exp, power
from symrel.algebra.infinity import INFINITY, Infinity
from symrel.algebra.region import EVERYWHERE
from symrel.claims.closed_form import closed_form
from symrel.formula import tree
from symrel.formula.compose import added, divided, multiplied, negated, raised
from symrel.formula.keys import read_name
from symrel.formula.names import Name
from symrel.formula.tree import Node
from symrel.models import terms
from symrel.models.compiler import Compiler
from symrel.models.descriptions import BlockDiagram
from symrel.models.diagram import LEAF, Diagram, DiagramTooLargeError
from symrel.models.units import UnitRates, unit_rates
from symrel.report.steps.board import Board, equation
from symrel.report.steps.in_time import function_of_time
from symrel.report.steps.symbols import Letters, as_label, inline, listed
from symrel.report.steps.uses import Use, at_time, filled_in
from symrel.report.steps.working import Goal, conclude

# The most units, and the most ways in which the counts of like ones can combine: in the long run, and in time.
_MOST_UNITS, _MOST_COUNTS, _MOST_COUNTS_IN_TIME = 40, 1024, 128
_OF_LIFETIME = ("reliability", "mttf", "moment", "variance")
_OF_FAILURES = ("frequency", "mut", "mdt", "failures")
_OF_STATES = ("steady", "availability", "mean", "probability", "uptime")
_ONE, _ZERO = tree.whole(1), tree.whole(0)


class Units:
    """The derivation of one measure of a block diagram. Units with the same rates share a symbol."""

    def __init__(self, description: BlockDiagram, use: Use, board: Board, letters: Letters) -> None:
        assert isinstance(use.node, tree.Measure)
        self._description, self._use, self._node = description, use, use.node
        self._board, self._letters, self._discrete = board, letters, description.discrete
        self._inside = replace(use.scope, local={})
        self.rates = unit_rates(description, self._inside)
        self._kinds: dict[UnitRates, list[Name]] = {}
        for name, rates in self.rates.items():
            self._kinds.setdefault(rates, []).append(name)
        names = (str(Name(letters.symbol("unit").stem, (k,))) for k in range(len(self._kinds)))
        self._chances = {
            unit: Variable(name, Domain.PROBABILITY) for unit, name in zip(self._kinds, names, strict=True)
        }
        self._time = letters.variable("step" if self._discrete else "time")

    def derive(self, goal: Goal) -> bool:
        """Derive the measure unit by unit, or say that this cannot be done."""
        name, arguments = self._node.name, self._node.arguments
        in_time = bool(arguments) and name not in ("steady", "mean", "moment")
        polynomial = self._polynomial() if self._is_suitable(in_time) else None
        if polynomial is None or not self._board.if_short(polynomial):
            return False
        time = self._board.write(exact(self._time)) if in_time or name in _OF_LIFETIME else None
        symbols = self._show_laws(time)
        structure = self._show_structure(polynomial, symbols, time)
        if name in _OF_FAILURES:
            failing = self._show_failures(polynomial, symbols, time)
            share = added([_ONE, negated(structure)]) if name == "mdt" else structure
            structure = divided(share, failing) if name in ("mut", "mdt") else failing
        if in_time:
            assert time is not None
            goal = Goal(function_of_time(self._use, goal.title, time), at_time(self._use, exact(self._time)))
        self._finish(goal, structure)
        return True

    def _is_suitable(self, in_time: bool) -> bool:
        name, units = self._node.name, self._kinds
        most = _MOST_COUNTS_IN_TIME if in_time or name in _OF_LIFETIME else _MOST_COUNTS
        if len(self.rates) > _MOST_UNITS or prod(len(names) + 1 for names in units.values()) > most:
            return False
        if any(isinstance(node, tree.States) for node in self._node.arguments):
            return False
        if name in _OF_LIFETIME:
            is_mean = name in ("reliability", "mttf")
            return (is_mean or not self._discrete) and not any(unit.repair for unit in units)
        # In discrete time several units may change at once, and some may keep in step for ever.
        if self._discrete and (name in _OF_FAILURES or any(unit.fail + unit.repair in (1, 2) for unit in units)):
            return False
        return name in (*_OF_STATES, *_OF_FAILURES)

    def _term(self) -> terms.Term:
        names, node, up = tuple(self.rates), self._node, self._description.up
        works = terms.constant(True) if up is None else Compiler(names, self._inside).condition(up)
        if node.name not in ("steady", "mean", "probability"):
            return works
        first, compiler = node.arguments[0], Compiler(names, self._use.scope)
        if isinstance(first, tree.Status):
            return works if first.up else terms.negation(works)
        return compiler.number(first) if node.name == "mean" else compiler.condition(first)

    def _polynomial(self) -> Exact | None:
        """Return the mean of the structure in the chances of the units, by pivoting on each in turn."""
        diagram = Diagram({place: place for place in range(len(self.rates))})
        try:
            root = diagram.of(self._term())
        except DiagramTooLargeError:
            return None
        if self._node.name not in _OF_STATES and any(sign < 0 for _, sign in diagram.directions(root)):
            return None
        chances = [exact(self._chances[rates]) for rates in self.rates.values()]
        means: dict[int, Exact] = {}
        for node in diagram.below(root):
            level, low, high = diagram.nodes[node]
            means[node] = exact(low) if level == LEAF else means[low] + chances[level] * (means[high] - means[low])
        return means[root]

    def _law(self, unit: UnitRates, in_time: bool) -> Exact:
        if not unit.fail:
            return ONE
        speed, t = unit.fail + unit.repair, exact(self._time)
        memory = (power(1 - speed, t) if self._discrete else exp(-speed * t)) if in_time else ZERO
        return (unit.repair + unit.fail * memory) / speed

    def _label(self, unit: Name) -> tuple[str, ...]:
        """Return the subscript for the units like one: none if all are alike."""
        labels = [as_label(str(names[0])) for names in self._kinds.values()]
        return (as_label(str(unit)) if len(set(labels)) == len(labels) else str(unit),) * (len(labels) > 1)

    def _show_laws(self, time: Node | None) -> dict[UnitRates, Node]:
        board, symbols, formulas, meanings = self._board, {}, [], []
        for unit, names in self._kinds.items():
            law = self._law(unit, time is not None)
            symbol = self._letters.symbol("unit", *self._label(names[0]), of=time)
            symbols[unit] = board.let(symbol, law)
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
        words = f"The units are independent.{''.join(meanings)} The probability {letter} that a unit works {when}"
        board.show(f"{words} follows from an equation of its own:", formulas)
        return symbols

    def _in_symbols(self, polynomial: Exact, symbols: Mapping[UnitRates, Node]) -> Node:
        names = {read_name(self._chances[unit].name): symbol for unit, symbol in symbols.items()}
        return filled_in(self._board.write(polynomial), names)

    def _show_structure(self, polynomial: Exact, symbols: Mapping[UnitRates, Node], time: Node | None) -> Node:
        board, formula = self._board, self._in_symbols(polynomial, symbols)
        structure = board.let(self._letters.symbol("structure", of=time), board.value(formula))
        what = {"mean": "the mean", "steady": "the probability", "probability": "the probability"}
        meaning = what.get(self._node.name, "the probability that the system works")
        board.show(f"Conditioning on each unit in turn makes {meaning} a polynomial:", [equation(structure, formula)])
        return structure

    def _show_failures(self, polynomial: Exact, symbols: Mapping[UnitRates, Node], time: Node | None) -> Node:
        board = self._board
        slopes = {unit: slope for unit in symbols if (slope := polynomial.partial(self._chances[unit])) and unit.fail}
        formula = added(
            multiplied([board.write(unit.fail), symbols[unit], self._in_symbols(slope, symbols)])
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
        name, board = self._node.name, self._board
        goal = replace(goal, value=closed_form(goal.value))
        if name in ("uptime", "failures"):
            conclude(board, "Accumulated over time:", goal, self._accumulated(formula, exact(self._time)))
        elif name in ("mttf", "moment", "variance"):
            order = {"mttf": 1, "variance": 2}.get(name) or self._use.scope.whole(self._node.arguments[0])
            result = self._moment(formula, order)
            if name == "variance" and goal.value != INFINITY:
                result = added([result, negated(raised(self._moment(formula, 1), 2))])
            conclude(board, "No unit is repaired, so that is the reliability, which gives:", goal, result)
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
