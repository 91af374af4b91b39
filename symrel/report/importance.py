"""The importance of each unit of a model, as a worker hands it back."""

from contextlib import suppress
from dataclasses import dataclass, replace

from symrel.algebra.core.atom import Variable
from symrel.algebra.core.balls import decimal
from symrel.algebra.core.exact import ONE, Exact, exact
from symrel.algebra.elementary.substitution import unfold
from symrel.algebra.elementary.zero import is_zero
from symrel.claims.closed_form import closed_form
from symrel.engines.evaluator import Evaluator
from symrel.engines.independent.engine import TOO_LARGE, system_of
from symrel.engines.independent.expectation import Snapshot
from symrel.errors import InputError, OutOfReachError
from symrel.evaluation.scope import Scope
from symrel.formula import tree
from symrel.formula.compose import length
from symrel.formula.depth import room_to_recurse
from symrel.formula.names import Name, plain
from symrel.models.descriptions import BlockDiagram
from symrel.models.diagram import DiagramTooLargeError
from symrel.models.units import PeriodicUnit, is_constant, unrestored
from symrel.writing.express import express

_DIGITS = 4
_MOST_WITH_FORMULAS = 10
_MOST_TERMS, _LONGEST_FORMULA = 40, 45
_TIME, _TIME_NAME = Variable("t", tag="importance"), plain("the time")


@dataclass(frozen=True)
class Importance:
    """Units that matter equally. `measures` has each that can be shown: as digits, or as a formula."""

    units: tuple[Name, ...]
    measures: dict[str, str | tree.Node]


@dataclass(frozen=True)
class Ranking:
    """The units from the most important, as the measure `by` has them; at a time t, or else in the long run."""

    rows: tuple[Importance, ...]
    by: str
    in_time: bool


def ranking_of(evaluator: Evaluator, name: str) -> Ranking:
    """Rank the units by Birnbaum's importance; if that is a formula, by its value where each works half of the time."""
    description, scope = evaluator.description(name), evaluator.scope().binding({_TIME_NAME: exact(_TIME)})
    assert isinstance(description, BlockDiagram)
    with room_to_recurse():
        system = system_of(description, scope)
        try:
            even = Snapshot([ONE / 2] * len(system.names))
            columns = {"structural": [even.birnbaum(system.structure, place) for place in range(len(system.names))]}
        except DiagramTooLargeError:
            raise OutOfReachError(TOO_LARGE) from None
        in_time = any(unit == unrestored(unit) and not is_constant(unit) for unit in system.units.values())
        periods = {unit.period for unit in system.units.values() if isinstance(unit, PeriodicUnit)}
        is_in_numbers = not (scope.trace.open or in_time or periods)
        is_quick = is_in_numbers or (len(system.names) <= _MOST_WITH_FORMULAS and len(periods) <= 1)
        for measure in ("birnbaum", "criticality", "fussell_vesely") if is_quick else ():
            with suppress(InputError, OutOfReachError):
                columns[measure] = [_value(measure, unit, name, in_time, scope) for unit in system.names]
            if any(value.variables for value in columns.get("birnbaum", [exact(_TIME)])):
                break
        by = "birnbaum" if "birnbaum" in columns and not any(x.variables for x in columns["birnbaum"]) else "structural"
        shown = {measure: [_shown(value) for value in values] for measure, values in columns.items()}
    rows: list[Importance] = []
    for place in sorted(range(len(system.names)), key=lambda k: -float(_digits(columns[by][k], 12))):
        measures = {measure: cell for measure, cells in shown.items() if all(cells) and (cell := cells[place])}
        same = next((number for number, row in enumerate(rows) if row.measures == measures), None)
        if same is None:
            rows.append(Importance((system.names[place],), measures))
        else:
            rows[same] = replace(rows[same], units=(*rows[same].units, system.names[place]))
    return Ranking(tuple(rows), by, in_time)


def _value(measure: str, unit: Name, model: str, in_time: bool, scope: Scope) -> Exact:
    arguments = (unit, _TIME_NAME) if in_time else (unit,)
    value = scope.scalar(tree.Measure(measure, tuple(map(tree.symbol_for, arguments)), model))
    if value.size > _MOST_TERMS and value.variables:
        raise OutOfReachError("the formula is too long for a table")
    if sum(variable.name == _TIME.name for variable in value.variables) > 1:
        raise OutOfReachError("t is a parameter as well as the time")
    return value


def _digits(value: Exact, digits: int) -> str:
    return "0" if is_zero(value) else decimal(value, digits)


def _shown(value: Exact) -> str | tree.Node | None:
    if not value.variables:
        return _digits(value, _DIGITS)
    if any(atom.deferred for atom in value.all_functions()):
        return None
    formula = express(closed_form(unfold(value)))
    return formula if length(formula) <= _LONGEST_FORMULA else None
