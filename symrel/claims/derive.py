"""Deriving the closed form of a formula."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice, product

from symrel.algebra.core.balls import decimal
from symrel.algebra.core.exact import Exact
from symrel.algebra.core.infinity import Infinity
from symrel.algebra.core.region import Region
from symrel.algebra.elementary.matrix import ExactMatrix
from symrel.algebra.elementary.zero import is_zero
from symrel.claims.any_size.parts import general_sizes, general_value
from symrel.claims.approximation import leading_terms
from symrel.claims.assumptions import assumptions_under
from symrel.claims.asymptotic import small_variables
from symrel.claims.closed_form import closed_form
from symrel.claims.confirm import confirm_result
from symrel.claims.instances import require_values
from symrel.claims.remarks import remarks_on
from symrel.claims.witness import point_from, with_trial_laws
from symrel.engines.evaluator import Evaluator
from symrel.engines.regenerative.inversion import estimate
from symrel.errors import InputError, OutOfReachError, located
from symrel.evaluation.scope import MissingValueError, Scope
from symrel.evaluation.values import Value, entrywise, unwrapped
from symrel.formula import tree
from symrel.formula.declarations import Definition
from symrel.formula.depth import room_to_recurse
from symrel.formula.names import Name
from symrel.formula.parts import Parts, with_named_roots
from symrel.formula.printers.latex import latex
from symrel.formula.printers.plain import plain_text
from symrel.formula.tree import Node
from symrel.formula.vocabulary import Clashes, Index, Vocabulary
from symrel.models.descriptions import BlockDiagram
from symrel.reader.read import read_formula
from symrel.writing.express import express
from symrel.writing.forms import in_form

# The values that each index of notation is tried at, when all of it is derived.
_INDICES = range(13)


@dataclass(frozen=True)
class Derived:
    """A closed form. `exact` and `decimal` are there once no symbol is left. `display` is written in named `parts`."""

    value: Value
    tree: Node
    display: Node
    parts: Parts = ()
    exact: str | None = None
    decimal: str | None = None
    remarks: tuple[str, ...] = ()
    clashes: Clashes = frozenset()

    @property
    def text(self) -> str:
        """Plain text that reads back."""
        return plain_text(self.tree, self.clashes)

    @property
    def latex(self) -> str:
        """LaTeX that reads back."""
        return latex(self.tree, clashes=self.clashes)


def derive_value(
    evaluator: Evaluator, formula: tree.Node, at: Mapping[Name, tree.Node], small: Sequence[Name] = ()
) -> tuple[Value, Scope]:
    """Return the value of a formula, which may still hold deferred atoms, and the scope that found it."""
    if general_sizes(evaluator, at):
        value, scope = general_value(evaluator, formula, at)
    else:
        scope = evaluator.scope(at)
        require_values(scope)
        value = unwrapped(scope.evaluate(formula))
    if small and not isinstance(value, Infinity):
        variables = small_variables(tuple(small), scope)
        value = entrywise(value, lambda entry: leading_terms(entry, variables, Region(tuple(scope.trace.constraints))))
    return value, scope


def derive_formula(
    evaluator: Evaluator,
    formula: tree.Node,
    at: Mapping[Name, tree.Node],
    small: Sequence[Name] = (),
    form: str | None = None,
) -> Derived:
    """Return the closed form of a formula, or its leading terms as the `small` parameters tend to 0."""
    with room_to_recurse():
        value, scope = derive_value(evaluator, formula, at, small)
        digits, remarks = _decimal(value)
        remarks += assumptions_under(evaluator, formula, scope)
        try:
            value = closed_form(value)
            result = express(value) if form is None else in_form(value, form, scope, evaluator.spec.vocabulary)
        except OutOfReachError as error:
            if digits is None:
                raise
            number = _number(digits)
            confirm_result(evaluator, formula, at, number, scope)
            remarks += (f"no closed form is given, as {error.cause}",)
            return Derived(value, number, number, decimal=digits, remarks=remarks)
        confirm_result(evaluator, formula, at, result, scope, small)
        if digits is None and isinstance(value, Exact) and value.rational is not None:
            # No bounds can show that a deferred value is 0, and a symbol may cancel only in the closed form.
            digits = decimal(value)
        display, parts = with_named_roots(result, evaluator.spec.vocabulary)
        is_constant = isinstance(value, Infinity) or (isinstance(value, Exact) and not value.variables)
        clashes = evaluator.spec.vocabulary.clashes
        text = plain_text(result, clashes) if is_constant and digits else None
        return Derived(value, result, display, parts, text, digits, remarks + remarks_on(value, scope), clashes)


def _decimal(value: Value) -> tuple[str | None, tuple[str, ...]]:
    """Return the digits of a constant, with a warning if they rest on no bounds."""
    if isinstance(value, Infinity):
        return repr(value), ()
    if isinstance(value, ExactMatrix) or value.variables:
        return None, ()
    with suppress(OutOfReachError):
        return "0" if is_zero(value) else decimal(value), ()
    digits = estimate(value)
    return digits, ("the digits come from numerical Laplace inversion, and are not rigorous",) if digits else ()


def _number(digits: str) -> tree.Node:
    return read_formula(digits, Vocabulary())


def validate(evaluator: Evaluator) -> None:
    """Build each model at its default sizes, and raise the error of a bad one."""
    for name, description in evaluator.spec.models.items():
        # What cannot be built until `at` gives a value is left to the claims.
        with located(description.place), room_to_recurse(), suppress(OutOfReachError, MissingValueError):
            if isinstance(description, BlockDiagram):
                evaluator.scope().evaluate(tree.Measure("probability", (tree.Status(True), tree.whole(0)), name))
            else:
                evaluator.model(name, evaluator.scope())


def notation_formulas(evaluator: Evaluator, at: Mapping[Name, tree.Node]) -> list[tuple[str, tree.Node]]:
    """Return a name and a formula for all that the notation defines: of a family, its first few members."""
    formulas = [one for entry in evaluator.spec.declarations.notation for one in _members(entry, evaluator, at)]
    return [(plain_text(formula), formula) for formula in formulas]


def _members(definition: Definition, evaluator: Evaluator, at: Mapping[Name, tree.Node]) -> Iterator[tree.Symbol]:
    signature, declarations = definition.signature, evaluator.spec.declarations
    arguments = tuple(map(tree.symbol_for, signature.arguments))
    if not all(map(declarations.can_be_given, signature.arguments)):
        return

    def choices(slot: int | str | Index) -> Sequence[tree.Node | str]:
        if not isinstance(slot, Index):
            return [slot if isinstance(slot, str) else tree.whole(slot)]
        if slot.name is not None and declarations.can_be_given(slot.name):
            return [tree.symbol_for(slot.name)]
        return [tree.whole(index) for index in _INDICES]

    members = (tree.Symbol(signature.stem, parts, arguments) for parts in product(*map(choices, signature.subscripts)))
    if all(len(choices(slot)) == 1 for slot in signature.subscripts):
        yield from members
    else:
        yield from islice((one for one in members if _has_value(one, evaluator, at)), len(_INDICES) ** 2)


def _has_value(member: tree.Symbol, evaluator: Evaluator, at: Mapping[Name, tree.Node]) -> bool:
    """Say whether a member of a family means anything, by trying it in numbers."""
    scope = evaluator.scope(at)
    try:
        value = with_trial_laws(scope, 0).assuming(Region(), point_from({}, scope.declarations, 1)).evaluate(member)
    except (InputError, OutOfReachError):
        return False
    return value != 0
