"""A sum over roots and a named root, as SymPy objects, against matrix exponentials and eigenvalues."""

import pickle

import mpmath
import numpy as np
import pytest
import sympy

import symrel

LAMBDA, MU, T = sympy.symbols("lambda mu t", positive=True)
POINTS = [(0.3, 1.7, 2.5), (1e-6, 1.0, 1000.0), (1e-12, 1e3, 1e9), (1e3, 1e-12, 0.01), (1.0, 1.0, 1.0)]


@pytest.fixture(scope="module")
def pool():
    rates = {(x, x + 1): (3 - x) * LAMBDA for x in range(3)} | {(x, x - 1): MU for x in (1, 2)}
    return symrel.Chain(rates, initial=0, up=[0, 1, 2], symbols=[T])


def block(a, b):
    return mpmath.matrix([[-3 * a, 3 * a, 0], [b, -2 * a - b, 2 * a], [0, b, -a - b]])


def survival(a, b, t):
    return sum(mpmath.expm(block(a, b) * t)[0, :])


def decay(a, b, t):
    return min(map(abs, mpmath.eig(block(a, b))[0]))


@pytest.mark.parametrize(("formula", "reference"), [("reliability(t)", survival), ("survival_decay(1)", decay)])
@pytest.mark.parametrize("point", POINTS)
def test_values_and_derivatives(pool, formula, reference, point):
    with mpmath.workdps(150):
        a, b, t = (mpmath.mpf(str(value)) for value in point)
        step = b / 10**30
        value, slope = reference(a, b, t), (reference(a, b + step, t) - reference(a, b - step, t)) / (2 * step)
    at, derived = dict(zip((LAMBDA, MU, T), point, strict=True)), pool.derive(formula)
    for expression, expected in [(derived, value), (derived.diff(MU), slope)]:
        close = pytest.approx(float(expected), rel=1e-10, abs=0)
        assert float(expression.subs(at)) == close
        assert float(expression.evalf(subs=at)) == close
        assert sympy.lambdify(list(at), expression, "math")(*point) == close


def test_as_many_digits_as_are_asked_for(pool):
    failure = (1 - pool.derive("reliability(t)")).subs({LAMBDA: 1e-6, MU: 1, T: 1000})
    with mpmath.workdps(90):
        assert abs(mpmath.mpf(failure.evalf(50)) / (1 - survival(mpmath.mpf("1e-6"), 1, 1000)) - 1) < 1e-48


def test_a_root_with_numbers_is_sympys_own_and_can_be_lambdified(pool):
    rate = pool.derive("survival_decay(1)", at={LAMBDA: 1, MU: 1})
    x = sympy.Symbol("x")
    assert rate == sympy.CRootOf(x**3 - 8 * x**2 + 16 * x - 6, 0)
    assert sympy.lambdify(T, rate * T)(2) == pytest.approx(2 * float(decay(1, 1, 0)))


def test_it_is_still_sympys_sum_over_roots(pool):
    reliability = pool.derive("reliability(t)")
    (over_roots,) = reliability.atoms(sympy.RootSum)
    assert (over_roots.poly.degree(), over_roots.free_symbols) == (3, {LAMBDA, MU, T})
    assert str(over_roots).startswith("RootSum(")
    assert sympy.latex(over_roots).startswith(r"\operatorname{RootSum}")
    assert pickle.loads(pickle.dumps(reliability)) == reliability
    curve = sympy.lambdify(T, reliability.subs({LAMBDA: 0.5, MU: 2}))(np.array([0, 1.5]))
    assert list(curve) == pytest.approx([1, float(survival(0.5, 2, 1.5))])
    (root,) = over_roots.fun.variables
    renamed = reliability.subs(MU, root).subs({root: 2, LAMBDA: 0.5, T: 1.5})
    assert float(renamed) == pytest.approx(curve[1])
