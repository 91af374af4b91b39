"""The derivation of a formula: that of each measure which it rests on, and then the result."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import starmap

from symrel.algebra.matrix import ExactMatrix
from symrel.claims.any_size.parts import general_sizes
from symrel.claims.closed_form import closed_form
from symrel.claims.instances import require_values
from symrel.errors import InputError, OutOfReachError
from symrel.formula import tree
from symrel.formula.declarations import Definition
from symrel.formula.depth import room_to_recurse
from symrel.formula.express import express
from symrel.formula.names import Name
from symrel.formula.parts import with_named_roots
from symrel.formula.plain import plain_text
from symrel.formula.scope import Scope
from symrel.formula.tree import Node
from symrel.formula.values import Value, unwrapped
from symrel.formula.vocabulary import Index
from symrel.measures.evaluator import Evaluator
from symrel.models.descriptions import BlockDiagram
from symrel.report.steps.board import Board, UnconfirmedStepError, equation
from symrel.report.steps.chains import MOST_STATES, derive_of_chain
from symrel.report.steps.step import Step
from symrel.report.steps.symbols import Letters, inline, listed
from symrel.report.steps.units import Units
from symrel.report.steps.uses import Use, Witness, filled_in, setting_of
from symrel.report.steps.working import TOO_LONG, Goal, Working

_MOST_MEASURES = 20
_MOST_DEFINITIONS = 12
_ENCLOSING = ("laplace", "generating", "starting")


def worked_steps(evaluator: Evaluator, formula: Node, at: Mapping[Name, Node]) -> list[Step]:
    """Return a derivation that can be followed by hand. A step that fails its check raises `UnconfirmedStepError`."""
    if general_sizes(evaluator, at):
        return [Step("No steps are shown for a general size. Give the size a number to see them.")]
    with room_to_recurse():
        witness = Witness(evaluator)
        scope = witness.scope(at)
        require_values(scope)
        value = unwrapped(scope.evaluate(formula))
        uses = list(_distinct(witness, scope))
        steps = [step for use in uses[:_MOST_MEASURES] for step in _steps_of(witness, use, scope)]
        if left_out := uses[_MOST_MEASURES:]:
            steps.append(Step(f"The steps for {len(left_out):,} more measures are left out."))
        last = steps[-1].formulas[-1] if steps and steps[-1].formulas else None
        if not (isinstance(last, tree.Relation) and last.sides[0] == formula):
            steps += _result(formula, value, evaluator.scope(at), witness)
        return list(dict.fromkeys(steps))


def _distinct(witness: Witness, top: Scope) -> Iterator[Use]:
    seen = set()
    for use in list(witness.uses):
        key = (witness.title_of(use), use.transformed, setting_of(use, top))
        if key not in seen:
            seen.add(key)
            yield use


def _steps_of(witness: Witness, use: Use, top: Scope) -> list[Step]:
    if isinstance(use.node, tree.Property):
        return [Step(f"The property {use.node.text} is solved by exact elimination. No steps are shown for it.")]
    if isinstance(use.value, ExactMatrix):
        return [Step(f"No steps are shown for the matrix {plain_text(use.node)}.")]
    board, title = Board(use.scope), witness.title_of(use)
    try:
        _derive(witness, use, top, board, Goal(title, use.value))
    except UnconfirmedStepError:
        raise
    except OutOfReachError as error:
        board.show(f"No more steps are shown for {plain_text(title)}, as {error.cause}.")
    return _with_heading(board.steps, witness, use, top)


def _derive(witness: Witness, use: Use, top: Scope, board: Board, goal: Goal) -> None:
    description, is_restarted = witness.description(use.node.model), witness.start_of(use) is not None
    letters = Letters(witness.theory.vocabulary, top)
    if isinstance(description, BlockDiagram) and not is_restarted:
        units = Units(description, use, board, letters)
        if units.derive(goal):
            return
        if 2 ** len(units.rates) > 4 * MOST_STATES:
            board.show(
                f"The model has {len(units.rates):,} independent units, and its derivation is too long to show. The "
                "measure follows from the law of each unit and the structure, or from the chain that counts like units."
            )
            return
    notation = None if is_restarted else replace(use.scope, local={}, within=())
    derive_of_chain(Working(witness.model_of(use), board, letters, notation), use, goal)


def _with_heading(steps: list[Step], witness: Witness, use: Use, top: Scope) -> list[Step]:
    """Say which model is meant, where there is a choice."""
    settings = [(tree.symbol_for(name), express(value)) for name, value in setting_of(use, top)]
    values = [f"{inline(name)} = {plain_text(value)}" for name, value in settings if name != value]
    parts = [f"model {witness.description(use.node.model).name}"] * (len(witness.theory.models) > 1) + values
    if not parts:
        return steps
    first, *others = steps
    # The last step says it again, as those before it may have been shown already.
    last = [replace(step, words=f"{step.words[:-1]} (for {listed(parts)}){step.words[-1]}") for step in others[-1:]]
    return [replace(first, words=f"Take {listed(parts)}. {first.words}"), *others[:-1], *last]


def _result(formula: Node, value: Value, scope: Scope, witness: Witness) -> list[Step]:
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
    display, parts = with_named_roots(result, witness.theory.vocabulary)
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
        if body is not None and not (isinstance(body, tree.Measure) and body.name not in _ENCLOSING):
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
    name = scope.name_of(symbol)
    alike = declarations.shaped_like(symbol.stem, len(symbol.subscripts), len(symbol.arguments))
    definition = next((one for one in alike if one.signature.covers(name)), None)
    if not isinstance(definition, Definition):
        return None
    signature = definition.signature
    slots = zip(signature.subscripts, symbol.subscripts, strict=True)
    indices = {
        slot.name: part for slot, part in slots if isinstance(slot, Index) and slot.name and isinstance(part, Node)
    }
    is_general = symbol.arguments == tuple(map(tree.symbol_for, signature.arguments))
    if not is_general or not all(map(declarations.can_be_given, signature.arguments)):
        return None
    return None if any(map(declarations.can_be_given, indices)) else filled_in(definition.body, indices)
