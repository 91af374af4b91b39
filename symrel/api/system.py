"""What a paper and a chain have in common: formulas can be derived from them."""

import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import product
from typing import Any, TypeAlias

import sympy

from symrel.algebra.bridge.symbolic import to_sympy
from symrel.algebra.core.atom import Variable
from symrel.algebra.core.exact import exact
from symrel.api.expressions import OwnSymbols, Quantity
from symrel.claims.confirm import confirm_result
from symrel.claims.derive import closed_form, derive_formula, derive_value
from symrel.claims.remarks import remarks_on
from symrel.engines.evaluator import Evaluator
from symrel.engines.specification import Specification
from symrel.errors import FaultError, InputError, OutOfReachError, Place, located
from symrel.evaluation.scope import Scope
from symrel.formula.depth import room_to_recurse
from symrel.formula.names import Name
from symrel.formula.printers.plain import plain_text
from symrel.formula.tree import Node, Symbol, symbol_for
from symrel.formula.vocabulary import Index, Signature
from symrel.paper.document import Values
from symrel.paper.questions import Setting, setting_for
from symrel.reader.read import read_declared_name
from symrel.runner.pool import LocalPool
from symrel.runner.task import packed_file

Key: TypeAlias = str | sympy.Symbol


class System:
    """Names and models, with the solutions found so far."""

    def __init__(self, spec: Specification, own: OwnSymbols, place: Place | None = None) -> None:
        self._spec = spec
        self._own = own
        self._place = place
        self._evaluators: dict[object, Evaluator] = {}

    @cached_property
    def symbols(self) -> Mapping[str, sympy.Symbol]:
        """The symbols that answers are written in, by name. Families are listed at their default sizes."""
        declarations = self._spec.declarations
        scope = Scope(declarations)
        names = [name for parameter in declarations.parameters for name in _members(parameter.signature, scope)]
        names += [distribution.mean for distribution in declarations.distributions if not distribution.law]
        declared = ((str(name), declarations.parameter(name)) for name in names)
        variables = [Variable(text, parameter.domain) for text, parameter in declared if parameter]
        return {variable.name: to_sympy(exact(variable), self._own.by_text) for variable in variables}

    def derive(
        self,
        formula: str,
        at: Mapping[Any, Quantity | str] | None = None,
        small: Key | Iterable[Key] = (),
        budget: float | None = None,
    ) -> sympy.Expr:
        """Return notation, a measure, or a formula in them, as a SymPy expression.

        `at` gives values, formulas or laws to names. With `small`, the answer is the leading terms as those parameters
        tend to 0. With a `budget` in seconds, the work is done in a process that is stopped when it is spent.
        An answer that holds on only part of the domain, or is only digits, comes with a warning.
        """
        if not isinstance(formula, str):
            raise InputError(f'a formula is given as text, such as "availability", not as {formula!r}')
        own = OwnSymbols(self._own.names)
        with located(self._place), room_to_recurse():
            setting = self._setting(formula, at or {}, [small] if isinstance(small, Key) else small, own)
            question = (setting.read(formula), setting.at, setting.small, own.by_text)
            if budget is None:
                answer, remarks = _derived(self._evaluator(setting.spec), *question)
            else:
                with LocalPool() as pool:
                    subject = packed_file(setting.spec)
                    answer, remarks = pool.run_within(valid_budget(budget), subject, _derived, *question)
        for remark in remarks:
            warnings.warn(f"{formula}: {remark}", stacklevel=2)
        return answer

    def _setting(
        self, formula: str, at: Mapping[Any, Quantity | str], small: Iterable[Key], own: OwnSymbols
    ) -> Setting:
        """Read what is given as text, and take what is given in SymPy as it stands."""
        given = [(_key(key, own), value if isinstance(value, str) else own.tree(value)) for key, value in at.items()]
        texts = [(key, value if isinstance(value, str) else plain_text(value)) for key, value in given]
        setting = setting_for(self._spec, [formula], texts, [_key(key, own) for key in small])
        values = dict(setting.at)
        for name, (_, value) in zip(setting.at, given, strict=True):
            # Read as text, SymPy's pi would be a parameter of that name, and a symbol ab a product.
            if isinstance(value, Node):
                for symbol in value.walk():
                    if isinstance(symbol, Symbol):
                        read_declared_name(plain_text(symbol), setting.spec.vocabulary)
                values[name] = value
            # A size that is given itself is left general; for any other name that says nothing.
            if values[name] == symbol_for(name) and name not in setting.spec.declarations.sizes:
                del values[name]
        return replace(setting, at=values)

    def _repr_html_(self) -> str:
        from symrel.report.notebook import models_html

        with room_to_recurse():
            return models_html(self._spec, getattr(self, "title", ""))

    def _evaluator(self, spec: Specification) -> Evaluator:
        """Return the evaluator for the file's names and those that a formula has added."""
        added = spec.declarations.parameters[len(self._spec.declarations.parameters) :]
        key = added, frozenset(spec.times_in_rates.items())
        if key not in self._evaluators:
            self._evaluators[key] = Evaluator(spec)
        return self._evaluators[key]


def valid_budget(budget: float | None) -> float | None:
    """Refuse a budget that is not a span of time."""
    if budget is not None and not budget > 0:
        raise InputError(f"a budget is a number of seconds above 0, not {budget}")
    return budget


def _derived(
    evaluator: Evaluator, formula: Node, at: Values, small: tuple[Name, ...], symbols: Mapping[str, sympy.Symbol]
) -> tuple[sympy.Expr, tuple[str, ...]]:
    """Return an answer, and the remarks on where it holds."""
    # Printing a large formula takes longer than deriving it, so no text is made unless there is no closed form.
    with room_to_recurse():
        value, scope = derive_value(evaluator, formula, at, small)
        try:
            value = closed_form(value)
            confirm_result(evaluator, formula, at, value, scope, small)
            return to_sympy(value, symbols), remarks_on(value, scope)
        except FaultError:
            raise
        except OutOfReachError:
            derived = derive_formula(evaluator, formula, at, small)
            if derived.decimal is None:
                raise
    return sympy.Float(derived.decimal), derived.remarks or ("only digits can be given in SymPy",)


def _key(key: Key, own: OwnSymbols) -> str:
    return key if isinstance(key, str) else str(own.name_of(key))


def _members(signature: Signature, scope: Scope) -> Iterator[Name]:
    def values(slot: int | str | Index) -> Iterable[int | str]:
        if not isinstance(slot, Index):
            return [slot]
        return range(scope.whole(slot.low), scope.whole(slot.high) + 1) if slot.low and slot.high else []

    return (Name(signature.stem, subscripts) for subscripts in product(*map(values, signature.subscripts)))
