"""Roots of polynomials with symbols in their coefficients, and sums over them, in SymPy.

SymPy's own `RootSum` holds its polynomial constant under a derivative, and finds the roots in the precision of the
result. The classes here differentiate implicitly, and take their numbers from `numerics`.
"""

from collections.abc import Callable, Mapping
from typing import Any

import mpmath
import sympy
from sympy import Basic, CRootOf, Dummy, Expr, Float, Function, Lambda, Poly, PurePoly, Rational, Symbol, nan

from symrel.algebra.bridge import numerics

_FUNCTIONS = {
    **{getattr(sympy, name): f"_{name}" for name in ("exp", "sin", "cos", "sinh", "cosh", "gamma", "floor")},
    sympy.log: "_ln",
}
_PYTHON = {sympy.Abs: "abs", sympy.Min: "min", sympy.Max: "max"}


def _exact(value: Any) -> Any:
    """Return an expression with each float as the decimal that it prints as."""
    value = sympy.sympify(value, strict=True)
    return value.xreplace({number: Rational(str(number)) for number in value.atoms(Float)})


class _OfRoots(Expr):
    """A real value that rests on the roots of a polynomial. Floats become exact in it, as roots magnify rounding."""

    is_extended_real = True

    def _eval_subs(self, old: Basic, new: Basic) -> Expr:
        return self.func(*(part.subs(old, _exact(new)) for part in self.args))

    def _xreplace(self, rule: Mapping[Basic, Any]) -> tuple[Expr, bool]:
        exact = {old: _exact(new) if isinstance(new, float | Float) else new for old, new in rule.items()}
        return super()._xreplace(exact)

    def _eval_evalf(self, prec: int) -> Expr | None:
        if self.free_symbols:
            return None
        try:
            formula = eval(f"lambda: {_code(self, {}, str)}", vars(numerics))  # numbers and names made here
            ball = numerics._converged(formula, digits=prec // 3 + 3, patience=prec + 600)
        except NotImplementedError:
            return None
        except (ArithmeticError, ValueError):
            return nan
        parts = (str(part) if part.copy_abs() > ball.error else "0" for part in (ball.real, ball.imag))
        real, imag = (Float(mpmath.mpf(part, prec=prec), precision=prec) for part in parts)
        return real + imag * sympy.I

    def _pythoncode(self, printer: Any) -> str:
        """Return the code that `lambdify` runs."""
        names = {symbol: f"x{k}" for k, symbol in enumerate(sympy.ordered(self.free_symbols))}

        def imported(name: str) -> str:
            return str(printer._module_format(f"{numerics.__name__}.{name}"))

        exponents = {symbol for power in self.atoms(sympy.Pow) for symbol in power.exp.free_symbols}
        tested = {symbol for test in self.atoms(sympy.Rel, sympy.floor) for symbol in test.free_symbols}
        fixed = " ".join(name for symbol, name in names.items() if symbol in exponents | tested)
        formula = f"lambda {', '.join(names.values())}: {_code(self, names, imported)}"
        return f"{imported('_precise')}({formula}, {fixed!r})({', '.join(map(printer._print, names))})"

    _numpycode = _mpmathcode = _lambdacode = _pythoncode


class ComplexRootOf(CRootOf):
    """SymPy's root of a polynomial with rational coefficients, and equal to it, which `lambdify` can print."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, CRootOf) and (self.poly, self.index) == (other.poly, other.index)

    def _pythoncode(self, printer: Any) -> str:
        return str(printer._print(self.evalf(30)))

    __hash__ = CRootOf.__hash__
    _numpycode = _mpmathcode = _lambdacode = _pythoncode


class RealRoot(_OfRoots, Function):
    """The k-th smallest real root of a polynomial, given as k and the coefficients from the highest power down.

    It becomes a `CRootOf` once the coefficients are numbers.

    >>> a = Symbol("a")
    >>> RealRoot(2, 1, 0, -a).subs(a, 9), RealRoot(2, 1, 0, -a).diff(a).subs(a, 9)
    (3, 1/6)
    """

    @classmethod
    def eval(cls, rank: Expr, *coefficients: Expr) -> Expr | None:
        if not all(coefficient.is_Rational or coefficient.is_Float for coefficient in coefficients):
            return None
        roots = ComplexRootOf.real_roots(Poly(list(map(_exact, coefficients)), Dummy("x")))
        return roots[rank - 1] if rank <= len(roots) else nan

    def fdiff(self, argindex: int = 1) -> Expr:
        """Return the derivative by a coefficient: -x^k / p'(x) by that of x^k."""
        rising = self.args[:0:-1]
        return -(self ** (len(self.args) - argindex)) / sum(k * c * self ** (k - 1) for k, c in enumerate(rising) if k)


class RootSum(_OfRoots, sympy.RootSum):
    """The sum of a function over the roots of a polynomial, whose coefficients may vary.

    >>> a, x = sympy.symbols("a x")
    >>> RootSum(x**3 - a * x - 1, Lambda(x, x**2), x).diff(a).subs(a, 0.1).evalf()
    2.00000000000000
    """

    auto = False

    def __new__(cls, polynomial: Expr, function: Lambda, x: Symbol) -> "RootSum":
        # SymPy's constructor would factor the polynomial again, which takes it minutes.
        return Expr.__new__(cls, polynomial, function, x)

    args = property(lambda self: self._args)
    expr = property(lambda self: self._args[0])
    fun = property(lambda self: self._args[1])
    poly = property(lambda self: PurePoly(self.expr, self.args[2]))
    free_symbols = property(lambda self: (self.expr.free_symbols - {self.args[2]}) | self.fun.free_symbols)
    is_number = property(lambda self: not self.free_symbols)

    def _hashable_content(self) -> tuple[Basic, ...]:
        return tuple(self.args)

    def __reduce_ex__(self, protocol: Any) -> tuple[type, tuple[Basic, ...]]:
        return type(self), self.args

    def _eval_subs(self, old: Basic, new: Basic) -> Expr:
        if (x := self.args[2]) in old.free_symbols:
            return self
        return _OfRoots._eval_subs(self.xreplace({x: x.as_dummy()}) if new.has(x) else self, old, new)

    def _eval_derivative(self, symbol: Symbol) -> Expr:
        """Apply the chain rule, with dr/da = -p_a(r) / p_r(r) for each root r."""
        polynomial, function, x = self.args
        term, drift = function(x), -polynomial.diff(symbol) / polynomial.diff(x)
        return self.func(polynomial, Lambda(x, term.diff(symbol) + term.diff(x) * drift), x)


class Solution(_OfRoots):
    """The zero at which a function, a `Lambda`, rises through 0 between two ends.

    >>> a, x = sympy.symbols("a x")
    >>> Solution(Lambda(x, x * sympy.exp(x) - a), 0, sympy.oo).subs(a, 1).evalf()
    0.567143290409784
    """

    is_commutative = True
    is_number = property(lambda self: not self.free_symbols)

    def __new__(cls, function: Lambda, low: Any, high: Any) -> "Solution":
        return Expr.__new__(cls, function, _exact(low), _exact(high))

    def _eval_derivative(self, symbol: Symbol) -> Expr:
        """Return the derivative by the implicit function theorem."""
        body = self.args[0](x := Dummy("x", **self.args[0].variables[0].assumptions0))
        return (-body.diff(symbol) / body.diff(x)).xreplace({x: self})


def _code(expression: Expr, names: Mapping[Symbol, str], imported: Callable[[str], str]) -> str:
    """Write an expression in the arithmetic of `numerics`."""

    def code(part: Expr) -> str:
        return _code(part, names, imported)

    def call(name: str, *arguments: str) -> str:
        return f"{imported(name)}({', '.join(arguments)})"

    def listed(parts: Any) -> str:
        return f"[{', '.join(map(code, parts))}]"

    def function(variable: Symbol, body: Expr) -> str:
        name = f"x{len(names) + sum(map(len, names.values()))}"  # which grows with the depth
        return f"lambda {name}: {_code(body, {**names, variable: name}, imported)}"

    def end(part: Expr) -> str:
        return f"{'-' * (part == -sympy.oo)}{imported('math')}.inf" if part.is_infinite else code(part)

    parts = expression.args
    match expression:
        case Symbol():
            return names[expression]
        case Rational() | Float():
            number = _exact(expression)
            return (
                call("_ball", hex(number.p)) if number.q == 1 else f"({call('_ball', hex(number.p))}/{hex(number.q)})"
            )
        case sympy.Add():
            return f"sum({listed(parts)})"
        case sympy.Mul() | sympy.Pow():
            return f"({('*' if expression.is_Mul else '**').join(map(code, parts))})"
        case sympy.Rel():
            return f"({code(parts[0])} {expression.rel_op} {code(parts[1])})"
        case sympy.Piecewise() if parts[-1].cond is sympy.true:
            cases = "".join(f"{code(then)} if {code(test)} else " for then, test in parts[:-1])
            return f"({cases}{code(parts[-1].expr)})"
        case RealRoot():
            return call("_realroot", listed(parts[:0:-1]), str(parts[0]))
        case CRootOf() if expression.is_real:
            return call("_realroot", listed(expression.poly.all_coeffs()[::-1]), str(expression.index + 1))
        case RootSum():
            return call("_rootsum", function(parts[2], parts[1](parts[2])), listed(expression.poly.all_coeffs()[::-1]))
        case Solution():
            return call("_solve", function(parts[0].variables[0], parts[0].expr), *map(end, parts[1:]))
        case sympy.Integral() if len(parts) == 2 and len(parts[1]) == 3 and parts[1][1] != -sympy.oo:
            return call("_integral", function(parts[1][0], parts[0]), *map(end, parts[1][1:]))
        case sympy.factorial():
            return call("_gamma", code(parts[0] + 1))
        case Function() if expression.func in _FUNCTIONS:
            return call(_FUNCTIONS[expression.func], *map(code, parts))
    if expression.func in _PYTHON:
        return f"{_PYTHON[expression.func]}({', '.join(map(code, parts))})"
    constants = {sympy.pi: ("_pi",), sympy.E: ("_exp", "1"), sympy.I: ("_ball", "1j")}
    if expression in constants:
        return call(*constants[expression])
    raise NotImplementedError(f"{expression.func.__name__} cannot be evaluated at the roots of a polynomial")
