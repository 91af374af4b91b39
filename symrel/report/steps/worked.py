"""The derivation of a formula: that of each measure which it rests on, and then the result."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import starmap

from symrel.algebra.matrix import ExactMatrix
from symrel.claims.any_size.parts import general_sizes
from symrel.claims.closed_form import closed_form
from symrel.claims.instances import require_values
from symrel.errors import InputError, OutOfReachError
from symrel.formula import tree
from symrel.formula.depth import room_to_recurse
from symrel.formula.express import express
from symrel.formula.measures import CONDITIONALS, TRANSFORMS
from symrel.formula.named_states import with_states
from symrel.formula.names import Name
from symrel.formula.parts import with_named_roots
from symrel.formula.plain import plain_text
from symrel.formula.scope import Scope
from symrel.formula.tree import Node
from symrel.formula.values import Value, unwrapped
from symrel.formula.vocabulary import Index
from symrel.measures.evaluator import ByDefinition, Evaluator
from symrel.measures.explicit import ChainEvidence
from symrel.measures.hazards.engine import ForwardEquations
from symrel.measures.independent.combinatorial import ByCounting
from symrel.measures.independent.engine import RenewedByTests, UnitByUnit
from symrel.measures.theory import Theory
from symrel.report.steps.board import Board, UnconfirmedStepError, equation
from symrel.report.steps.chains import derive_of_chain
from symrel.report.steps.hazards import derive_with_hazards
from symrel.report.steps.step import Step
from symrel.report.steps.structure import derive_by_counting, derive_renewed
from symrel.report.steps.symbols import Letters, inline, listed
from symrel.report.steps.units import derive_of_units
from symrel.report.steps.uses import Recorder, Use, filled_in, setting_of, spelt_out
from symrel.report.steps.working import TOO_LONG, Goal, Working, conclude

_MOST_MEASURES = 20
_MOST_DEFINITIONS = 12


def worked_steps(evaluator: Evaluator, formula: Node, at: Mapping[Name, Node]) -> list[Step]:
    """Return a derivation that can be followed by hand. A step that fails its check raises `UnconfirmedStepError`."""
    if general_sizes(evaluator, at):
        return [Step("No steps are shown for a general size. Give the size a number to see them.")]
    with room_to_recurse():
        recorder = Recorder(evaluator.theory, evaluator.chains)
        scope = recorder.scope(at)
        require_values(scope)
        value = unwrapped(scope.evaluate(formula))
        uses = list(_distinct(recorder.uses, scope))
        steps = [step for use in uses[:_MOST_MEASURES] for step in _steps_of(use, scope, evaluator.theory)]
        if left_out := uses[_MOST_MEASURES:]:
            steps.append(Step(f"The steps for {len(left_out):,} more measures are left out."))
        last = steps[-1].formulas[-1] if steps and steps[-1].formulas else None
        if not (isinstance(last, tree.Relation) and last.sides[0] == formula):
            steps += _result(formula, value, evaluator.scope(at), evaluator.theory)
        return list(dict.fromkeys(steps))


def _distinct(uses: Sequence[Use], top: Scope) -> Iterator[Use]:
    seen = set()
    for use in list(uses):
        key = (use.title, use.transformed, setting_of(use, top))
        if key not in seen:
            seen.add(key)
            yield use


def _steps_of(use: Use, top: Scope, theory: Theory) -> list[Step]:
    if isinstance(use.node, tree.Property):
        return [Step(f"The property {use.node.text} is solved by exact elimination. No steps are shown for it.")]
    if isinstance(use.solution.value, ExactMatrix):
        return [Step(f"No steps are shown for the matrix {plain_text(use.node)}.")]
    board = Board(use.scope)
    try:
        _derive(use, board, Letters(theory.vocabulary, top), Goal(use.title, use.solution.value))
    except UnconfirmedStepError:
        raise
    except OutOfReachError as error:
        board.show(f"No more steps are shown for {plain_text(use.title)}, as {error.cause}.")
    return _with_heading(board.steps, use, top, theory)


def _derive(use: Use, board: Board, letters: Letters, goal: Goal) -> None:
    """Set out the evidence that the engine gave. Of an engine that has no derivation here, its reason is shown."""
    match evidence := use.solution.evidence:
        case ByDefinition():
            conclude(board, f"{evidence.reason}:", goal, spelt_out(evidence.formula, use.scope))
        case UnitByUnit():
            derive_of_units(evidence, use, board, letters, goal)
        case ByCounting():
            derive_by_counting(evidence, use, board, goal)
        case RenewedByTests():
            derive_renewed(evidence, use, board, letters, goal)
        case ChainEvidence():
            derive_of_chain(Working.of(evidence, board, letters), use, goal)
        case ForwardEquations():
            derive_with_hazards(evidence, use, board, letters, goal)
        case _:
            conclude(board, f"As {evidence.reason}:", goal)


def _with_heading(steps: list[Step], use: Use, top: Scope, theory: Theory) -> list[Step]:
    """Say which model is meant, where there is a choice."""
    settings = [(tree.symbol_for(name), express(value)) for name, value in setting_of(use, top)]
    values = [f"{inline(name)} = {plain_text(value)}" for name, value in settings if name != value]
    model = use.problem.description.name
    parts = [f"model {model}"] * (list(theory.models) != [model]) + values
    if not parts:
        return steps
    first, *others = steps
    # The last step says it again, as those before it may have been shown already.
    last = [replace(step, words=f"{step.words[:-1]} (for {listed(parts)}){step.words[-1]}") for step in others[-1:]]
    return [replace(first, words=f"Take {listed(parts)}. {first.words}"), *others[:-1], *last]


def _result(formula: Node, value: Value, scope: Scope, theory: Theory) -> list[Step]:
    """Return the definitions that lead from the measures to a formula, and its value."""
    board = Board(scope)
    if definitions := list(dict.fromkeys(_definitions(formula, scope)))[:_MOST_DEFINITIONS]:
        board.show("By definition:", definitions)
    if isinstance(value, ExactMatrix):
        return board.steps
    try:
        result = board.if_short(closed_form(value))
    except OutOfReachError:
        return [*board.steps, Step("The result has no closed form.")]
    if result is None:
        return [*board.steps, Step(f"The result {TOO_LONG} again here.")]
    display, parts = with_named_roots(result, theory.vocabulary)
    named = {tree.symbol_for(name): part for name, part in parts}
    for symbol in reversed(named):
        board.let(symbol, board.value(named[symbol]))
    board.confirm(display, value)
    if display == formula:
        return board.steps
    return [*board.steps, Step("The result is:", (equation(formula, display), *starmap(equation, named.items())))]


def _definitions(formula: Node, scope: Scope, depth: int = 0) -> Iterator[tree.Relation]:
    """Yield the definitions of the notation in a formula, but for those that only name a measure."""
    for symbol in formula.walk() if depth < _MOST_DEFINITIONS else ():
        body = _body_of(symbol, scope) if isinstance(symbol, tree.Symbol) else None
        if body is not None and not (isinstance(body, tree.Measure) and body.name not in (*TRANSFORMS, *CONDITIONALS)):
            if _has_value(symbol, scope):
                yield equation(symbol, body)
            yield from _definitions(body, scope, depth + 1)


def _has_value(symbol: Node, scope: Scope) -> bool:
    """Say whether a symbol means anything outside the sum, limit or transform in which it stands."""
    try:
        scope.evaluate(symbol)
    except (InputError, OutOfReachError):
        return False
    return True


def _body_of(symbol: tree.Symbol, scope: Scope) -> Node | None:
    """Return the definition of a symbol with its indices and arguments filled in, if they mean the same anywhere."""
    declarations = scope.declarations
    if symbol.primes or not all(isinstance(part, str | tree.Number) for part in symbol.subscripts):
        return None
    if (definition := declarations.definition_of(symbol)) is None:
        return None
    signature = definition.signature
    slots = zip(signature.subscripts, symbol.subscripts, strict=True)
    indices = {
        slot.name: part for slot, part in slots if isinstance(slot, Index) and slot.name and isinstance(part, Node)
    }
    is_general = symbol.arguments == tuple(map(tree.symbol_for, signature.arguments))
    if not is_general or not all(map(declarations.can_be_given, signature.arguments)):
        return None
    body = with_states(definition.body, signature, symbol.subscripts)
    return None if any(map(declarations.can_be_given, indices)) else filled_in(body, indices)
