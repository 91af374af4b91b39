"""From SymPy expressions to exact values, by a walk over the tree."""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from functools import reduce
from math import isfinite, prod
from numbers import Rational
from typing import Any

import sympy
from sympy import Expr, Symbol

from symrel.algebra import functions
from symrel.algebra.atom import Variable
from symrel.algebra.choice import absolute, maximum, minimum
from symrel.algebra.domain import Domain
from symrel.algebra.exact import ONE, Exact, exact, total
from symrel.algebra.functions import PI, exp
from symrel.errors import InputError
from symrel.limits import enforce

_OPERATIONS: dict[type, Any] = {
    sympy.Add: lambda *terms: total(terms),
    sympy.Mul: lambda *factors: prod(factors, start=ONE),
    sympy.Pow: functions.power,
    sympy.exp: exp,
    sympy.log: functions.log,
    sympy.sin: functions.sin,
    sympy.cos: functions.cos,
    sympy.sinh: lambda x: (exp(x) - exp(-x)) / 2,
    sympy.cosh: lambda x: (exp(x) + exp(-x)) / 2,
    sympy.factorial: functions.factorial,
    sympy.gamma: lambda x: functions.factorial(x - 1),
    sympy.binomial: functions.binomial,
    sympy.Abs: absolute,
    sympy.Max: lambda *values: reduce(maximum, values),
    sympy.Min: lambda *values: reduce(minimum, values),
    type(sympy.pi): lambda: PI,
    type(sympy.E): lambda: exp(ONE),
}


class Reader:
    """Reads expressions, and keeps different symbols apart even where they have one name."""

    def __init__(self, values: Mapping[Symbol, Exact]) -> None:
        self._known: dict[Expr, Exact] = dict(values)
        self._names: set[str] = set()

    def value(self, expression: Expr | float) -> Exact:
        """Return the value of an expression or a Python number."""
        if isinstance(expression, Rational):
            return exact(Fraction(int(expression.numerator), int(expression.denominator)))
        if isinstance(expression, sympy.Float) or (isinstance(expression, float) and isfinite(expression)):
            decimal = Decimal(str(expression))
            enforce("digits", abs(decimal.adjusted()), "a number has too many digits")
            return exact(Fraction(decimal))
        if not isinstance(expression, Expr):
            raise InputError(f"{expression!r} is not a SymPy expression or a finite number")
        if expression not in self._known:
            self._known[expression] = self._compound(expression)
        return self._known[expression]

    def _compound(self, expression: Expr) -> Exact:
        if isinstance(expression, Symbol):
            if expression.name in self._names:
                raise InputError(f"two different symbols are called {expression.name}")
            self._names.add(expression.name)
            return exact(Variable(expression.name, _domain_of(expression)))
        if type(expression) not in _OPERATIONS:
            raise InputError(f"{expression} has no exact real value that symrel can work with")
        operands = [self.value(argument) for argument in expression.args]
        if expression.is_Pow and expression.base.is_negative and expression.exp.is_integer is False:
            raise InputError(f"{expression} is not real")
        return _OPERATIONS[type(expression)](*operands)


def _domain_of(symbol: Symbol) -> Domain:
    if symbol.is_nonnegative and symbol.is_integer:
        return Domain.INTEGER
    if symbol.is_positive:
        return Domain.POSITIVE
    return Domain.NONNEGATIVE if symbol.is_nonnegative else Domain.REAL
