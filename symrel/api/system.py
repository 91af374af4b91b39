"""What a paper and a chain have in common: formulas can be derived from them."""

import warnings
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from itertools import product
from typing import TypeAlias

import sympy

from symrel.algebra.atom import Variable
from symrel.algebra.exact import exact
from symrel.algebra.symbolic import to_sympy
from symrel.api.expressions import OwnSymbols, Quantity
from symrel.claims.derive import closed_form, derive_formula, derive_value
from symrel.errors import InputError, OutOfReachError, Place, located
from symrel.formula.depth import room_to_recurse
from symrel.formula.names import Name
from symrel.formula.plain import plain_text
from symrel.formula.scope import Scope
from symrel.formula.tree import Node
from symrel.formula.vocabulary import Index, Signature
from symrel.measures.evaluator import Evaluator
from symrel.measures.theory import Theory
from symrel.paper.document import Values
from symrel.paper.questions import setting_for
from symrel.runner.pool import LocalPool
from symrel.runner.task import subject_of

Key: TypeAlias = str | sympy.Symbol


class System:
    """Names and models, with the solutions found so far."""

    def __init__(self, theory: Theory, own: OwnSymbols, place: Place | None = None) -> None:
        self._theory = theory
        self._own = own
        self._place = place
        self._evaluators: dict[object, Evaluator] = {}

    @cached_property
    def symbols(self) -> Mapping[str, sympy.Symbol]:
        """The symbols that answers are written in, by name. Families are listed at their default sizes."""
        declarations = self._theory.declarations
        scope = Scope(declarations)
        names = [name for parameter in declarations.parameters for name in _members(parameter.signature, scope)]
        names += [distribution.mean for distribution in declarations.distributions]
        declared = ((str(name), declarations.parameter(name)) for name in names)
        variables = [Variable(text, parameter.domain) for text, parameter in declared if parameter]
        return {variable.name: to_sympy(exact(variable), self._own.by_text) for variable in variables}

    def derive(
        self,
        formula: str,
        at: Mapping[Key, Quantity | str] | None = None,
        small: Key | Iterable[Key] = (),
        budget: float | None = None,
    ) -> sympy.Expr:
        """Return notation, a measure, or a formula in them, as a SymPy expression.

        `at` gives values, formulas or laws to names. With `small`, the answer is the leading terms as those parameters
        tend to 0. With a `budget` in seconds, the work is done in a process that is stopped when it is spent.
        """
        if not isinstance(formula, str):
            raise InputError(f'a formula is given as text, such as "availability", not as {formula!r}')
        own = OwnSymbols(self._own.names)
        with located(self._place):
            values = [(_key(key, own), _text(value, own)) for key, value in (at or {}).items()]
            vanishing = [_key(key, own) for key in ([small] if isinstance(small, Key) else small)]
            setting = setting_for(self._theory, [formula], [pair for pair in values if pair[0] != pair[1]], vanishing)
            question = (setting.read(formula), setting.at, setting.small, own.by_text)
            if budget is None:
                return _derived(self._evaluator(setting.theory), *question)
            with LocalPool() as pool:
                return pool.run_within(valid_budget(budget), subject_of(setting.theory), _derived, *question)

    def _repr_html_(self) -> str:
        from symrel.report.notebook import models_html

        return models_html(self._theory, getattr(self, "title", ""))

    def _evaluator(self, theory: Theory) -> Evaluator:
        """Return the evaluator for the file's names and those that a formula has added."""
        added = theory.declarations.parameters[len(self._theory.declarations.parameters) :]
        if added not in self._evaluators:
            self._evaluators[added] = Evaluator(theory)
        return self._evaluators[added]


def valid_budget(budget: float | None) -> float | None:
    """Refuse a budget that is not a span of time."""
    if budget is not None and not budget > 0:
        raise InputError(f"a budget is a number of seconds above 0, not {budget}")
    return budget


def _derived(
    evaluator: Evaluator, formula: Node, at: Values, small: tuple[Name, ...], symbols: Mapping[str, sympy.Symbol]
) -> sympy.Expr:
    # Printing a large formula takes longer than deriving it, so no text is made unless there is no closed form.
    with room_to_recurse():
        value, _ = derive_value(evaluator, formula, at, small)
        try:
            return to_sympy(closed_form(value), symbols)
        except OutOfReachError:
            derived = derive_formula(evaluator, formula, at, small)
            if derived.decimal is None:
                raise
    warnings.warn("; ".join(derived.remarks) or "only digits can be given in SymPy", stacklevel=3)
    return sympy.Float(derived.decimal)


def _key(key: Key, own: OwnSymbols) -> str:
    return key if isinstance(key, str) else str(own.name_of(key))


def _text(value: Quantity | str, own: OwnSymbols) -> str:
    return value if isinstance(value, str) else plain_text(own.tree(value))


def _members(signature: Signature, scope: Scope) -> Iterator[Name]:
    def values(slot: int | str | Index) -> Iterable[int | str]:
        if not isinstance(slot, Index):
            return [slot]
        return range(scope.whole(slot.low), scope.whole(slot.high) + 1) if slot.low and slot.high else []

    return (Name(signature.stem, subscripts) for subscripts in product(*map(values, signature.subscripts)))
