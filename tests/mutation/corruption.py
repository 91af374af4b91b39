"""Replacing a function of symrel with one that spoils its result."""

import pkgutil
import sys
from contextlib import ExitStack, contextmanager
from dataclasses import fields, is_dataclass, replace
from inspect import isfunction
from unittest.mock import patch

from symrel.algebra.analysis.expansion import Expansion
from symrel.algebra.core.exact import Exact, monomial
from symrel.algebra.elementary.matrix import ExactMatrix
from symrel.engines.engine import Solution


def _without_a_term(value):
    """Drop the first term of the numerator. A number, whose terms have been added up, loses 1 from its numerator."""
    if value.rational is not None:
        return value - 1 / value.denominator if value else value
    coefficient, powers = next(value.terms())
    return value - coefficient * monomial(powers) / value.denominator


FAULTS = {"doubled": lambda value: 2 * value, "sign": lambda value: -value, "lost term": _without_a_term}


def _spoilt(result, fault):
    """Apply a fault to each exact value in a result."""
    if isinstance(result, Exact):
        return fault(result)
    if isinstance(result, ExactMatrix):
        return ExactMatrix(_spoilt(result.rows, fault))
    if isinstance(result, Expansion):
        return Expansion(_spoilt(result.terms, fault), result.precision)
    if isinstance(result, dict):
        return {key: _spoilt(value, fault) for key, value in result.items()}
    if isinstance(result, list | tuple):
        return getattr(result, "_make", type(result))(_spoilt(item, fault) for item in result)
    if is_dataclass(result):
        names = ["value"] if isinstance(result, Solution) else [one.name for one in fields(result)]
        return replace(result, **{name: _spoilt(getattr(result, name), fault) for name in names})
    return (lambda *arguments: _spoilt(result(*arguments), fault)) if isfunction(result) else result


def _modules():
    return [module for name, module in sys.modules.items() if name.startswith("symrel.")]


def _forget():
    """Empty the caches of modules, so that no result outlives its mutant."""
    for module in _modules():
        for value in vars(module).values():
            if hasattr(value, "cache_clear"):
                value.cache_clear()


@contextmanager
def corrupted(path, fault):
    """Spoil a function under every name that it has. Yield a list that gains an item at each call."""
    owner_path, name = f"symrel.{path}".rsplit(".", 1)
    owner = pkgutil.resolve_name(owner_path)
    original, calls = getattr(owner, name), []

    def mutant(*arguments, **keywords):
        calls.append(None)
        return _spoilt(original(*arguments, **keywords), FAULTS[fault])

    def rebind(old, new):
        for module in _modules():
            for key in [key for key, value in vars(module).items() if value is old]:
                setattr(module, key, new)

    with ExitStack() as stack:
        if isinstance(owner, type):
            stack.enter_context(patch.object(owner, name, mutant))
        rebind(original, mutant)
        # A module that is first imported meanwhile takes the mutant too.
        stack.callback(rebind, mutant, original)
        stack.callback(_forget)
        _forget()
        yield calls
