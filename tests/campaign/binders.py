"""Sums, roots, integrals, limits, derivatives and notation keys, nested at random around notation and models.

The truth is SymPy's, on the formula with all notation written out. A false claim has the value that the formula would
have if its variables did not reach into notation.
"""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random

import sympy

from tests.campaign.course import NoOpinionError
from tests.campaign.examples import Example

_LAMBDA, _MU, _N = _NAMES = sympy.symbols("lambda mu n", positive=True)
# The same names as they stand inside notation, out of reach of a careless binder.
_SHIELDED = {name: sympy.Dummy(name.name, positive=True) for name in _NAMES}
_DEFAULT_SIZE = 3
_POINT = {_LAMBDA: sympy.Rational(3, 7), _MU: sympy.Rational(13, 11)}
_DIGITS = 12
_HEAD = f"""\
parameters = {{ lambda = "positive", mu = "positive" }}
sizes = {{ n = {_DEFAULT_SIZE} }}
distributions = {{ B = {{ mean = "b" }} }}
[models.unit]
initial = "on"
up = "{{on}}"
transitions = ["on -> off: lambda", "off -> on: mu"]
[models.spares]
variables = {{ x = "0..n" }}
initial = "x = n"
up = "x > 0"
rules = [{{ when = "x > 0", set = "x = x - 1", rate = "lambda" }}]
[models.served]
initial = "on"
up = "{{on}}"
transitions = ["on -> off: lambda", "off -> on: after B"]
[notation]
"""
_LAW = {"B": "erlang(2, mu)"}
_MEASURES = {
    "unit.availability": _MU / (_LAMBDA + _MU),
    "unit.mdt": 1 / _MU,
    "unit.reliability(2)": sympy.exp(-2 * _LAMBDA),
    "served.availability": _MU / (2 * _LAMBDA + _MU),
    "b": 2 / _MU,
    "spares.mttf": _N / _LAMBDA,
    "spares.variance": _N / _LAMBDA**2,
}


@dataclass(frozen=True)
class _Formula:
    """A text, its value, and the value that a careless reading gives."""

    text: str
    value: sympy.Expr
    careless: sympy.Expr

    def under(self, text: str, operator: Callable[[sympy.Expr], sympy.Expr]) -> "_Formula":
        return _Formula(text, operator(self.value), operator(self.careless))


def _shielded(text: str, value: sympy.Expr) -> _Formula:
    return _Formula(text, value, value.xreplace(_SHIELDED))


class _Writer:
    """Writes one formula, and the notation that it needs."""

    def __init__(self, random: Random) -> None:
        self.random = random
        self.notation: dict[str, str] = {}

    def formula(self, depth: int) -> _Formula:
        """Return a formula with so many binders inside one another."""
        if depth == 0:
            return self._named(_shielded(*self.random.choice(list(_MEASURES.items()))))
        body, other = self.formula(depth - 1), self.random.choice(_NAMES)
        if self.random.random() < 0.5:
            body = body.under(f"{other}*{body.text}", lambda value: other * value)
        binders = (self._sum, self._roots, self._integral, self._limit, self._derivative, self._key, self._index)
        return self._named(self.random.choice(binders)(body, self.random.choice((_LAMBDA, _MU))))

    def _named(self, formula: _Formula) -> _Formula:
        if self.random.random() < 0.5:
            return formula
        return _shielded(self._define("", formula.text), formula.value)

    def _define(self, slots: str, text: str) -> str:
        name = "FGHJKLUVWXYZ"[len(self.notation)]
        self.notation[name + slots] = text
        return name

    def _positive(self) -> sympy.Expr:
        return sympy.sympify(self.random.choice((1, 2, _LAMBDA, _MU, 2 * _MU, _LAMBDA + _MU)))

    def _sum(self, body: _Formula, x: sympy.Symbol) -> _Formula:
        index, last = self.random.choice((_N, _N, x)), self.random.randint(2, 3)
        text = f"sum({body.text}, {index} in 1..{last})"
        return body.under(text, lambda value: sum(value.subs(index, k) for k in range(1, last + 1)))

    def _roots(self, body: _Formula, x: sympy.Symbol) -> _Formula:
        polynomial = self.random.choice((x**2 - 3 * x + 1, x**2 - 5 * x + 6))
        spelt = self._define("", str(polynomial)) if self.random.random() < 0.5 else polynomial
        roots = sympy.roots(polynomial, x)
        return body.under(f"rootsum({body.text}, {x}, {spelt})", lambda value: sum(value.subs(x, r) for r in roots))

    def _integral(self, body: _Formula, x: sympy.Symbol) -> _Formula:
        end = 1 + self._positive()

        def integral(value: sympy.Expr) -> sympy.Expr:
            if not value.is_rational_function() or value.has(sympy.sqrt(5)):
                raise NoOpinionError
            primitive = sympy.integrate(sympy.apart(value, x), x)
            return primitive.subs(x, end) - primitive.subs(x, 1)

        return body.under(f"integral({body.text}, {x}, 1, {end})", integral)

    def _limit(self, body: _Formula, x: sympy.Symbol) -> _Formula:
        """All values are continuous where the rates are positive, so a limit there is a substitution."""
        if (target := self._positive()).has(x):
            raise NoOpinionError
        return body.under(f"limit({body.text}, {x}, {target})", lambda value: value.subs(x, target))

    def _derivative(self, body: _Formula, x: sympy.Symbol) -> _Formula:
        return body.under(f"diff({body.text}, {x})", lambda value: value.diff(x))

    def _key(self, body: _Formula, x: sympy.Symbol) -> _Formula:
        argument = self._positive()
        text = f"{self._define(f'({x})', body.text)}({argument})"
        return body.under(text, lambda value: value.subs(x, argument))

    def _index(self, body: _Formula, x: sympy.Symbol) -> _Formula:
        size = sympy.sympify(self.random.choice((1, 2, 4, _N + 1)))
        return body.under(f"{self._define('[n]', body.text)}[{size}]", lambda value: value.subs(_N, size))


def nested(random: Random) -> Example:
    """One to three binders inside one another, against a formula if the value is rational and else a decimal."""
    writer, truth = _Writer(random), random.random() < 0.5
    formula = writer.formula(random.randint(1, 3))
    careless = formula.careless.xreplace({shield: name for name, shield in _SHIELDED.items()})
    true, false = (value.subs(_N, _DEFAULT_SIZE) for value in (formula.value, careless))
    true_number, false_number = (value.subs(_POINT).evalf(30) for value in (true, false))
    if not (true_number.is_real and false_number.is_real):
        raise NoOpinionError
    if abs(true_number - false_number) < (1 + abs(true_number)) / 10**6:
        false, false_number = true + 1, true_number + 1
    declarations = _HEAD + "".join(f"'{key}' = '{text}'\n" for key, text in writer.notation.items())
    value, number = (true, true_number) if truth else (false, false_number)
    if value.is_rational_function() and random.random() < 0.7:
        return Example(declarations, f"{formula.text} = {value}", truth, _LAW)
    if abs(number) < 10**-_DIGITS:
        raise NoOpinionError
    at = _LAW | {str(name): str(given) for name, given in _POINT.items()}
    return Example(declarations, f"{formula.text} = {float(number):.{_DIGITS - 1}e}", truth, at, verdict="matches")


MAKERS: dict[str, Callable[[Random], Example]] = {"binders: nested": nested}
