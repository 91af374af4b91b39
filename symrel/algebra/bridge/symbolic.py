"""Exact values as SymPy expressions. SymPy is imported on first use."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from symrel.algebra.core.exact import Exact
from symrel.algebra.core.infinity import Infinity
from symrel.algebra.elementary.matrix import ExactMatrix

if TYPE_CHECKING:
    from sympy import Expr, Symbol


def to_sympy(value: Exact | Infinity | ExactMatrix, symbols: Mapping[str, Symbol] | None = None) -> Expr:
    """Return a value as a SymPy expression, factored where that is shorter.

    A variable becomes the symbol that `symbols` gives for its name, or else one with the assumptions of its domain.

    >>> from symrel.algebra.core.atom import Variable
    >>> from symrel.algebra.core.exact import exact
    >>> a, b = exact(Variable("a")), exact(Variable("nu[0, 1]"))
    >>> to_sympy(1 - a**2 / (a + b) ** 2)
    nu_0_1*(2*a + nu_0_1)/(a + nu_0_1)**2
    """
    from symrel.algebra.bridge.writing import Writer

    return Writer(symbols or {}).value(value)
