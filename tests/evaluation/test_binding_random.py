"""Binders nested at random, against SymPy on the formula with all notation written out."""

import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from symrel.errors import InputError
from tests.support.models import derived, spec_of

a, mu, n = sympy.symbols("a mu n", positive=True)
THEORY = spec_of("""
parameters = { a = "positive", mu = "positive" }
sizes = { n = 2 }

[models.spares]
variables = { y = "0..n" }
initial = "y = n"
up = "y > 0"
rules = [{ when = "y > 0", set = "y = y - 1", rate = "1/a" }]

[notation]
M = "mttf"
q = "a*mu + n"
'f(mu, a)' = "q + mu*M"
'g[n](a)' = "integral(q, mu, 0, a) + M"
'h(x)' = "x*q"
""")
M, Q = n * a, a * mu + n
NAMES = st.sampled_from([a, mu])
POINTS = st.sampled_from([a, mu, a + mu, 2 * a, sympy.Integer(3)])


def at(value, **values):
    return value.subs({sympy.Symbol(name, positive=True): one for name, one in values.items()}, simultaneous=True)


def leaves():
    return st.one_of(
        st.sampled_from([("a", a), ("mu", mu), ("n", n), ("M", M), ("q", Q)]),
        st.builds(lambda u, v: (f"f({u}, {v})", at(Q + mu * M, mu=u, a=v)), POINTS, POINTS),
        st.builds(lambda u: (f"g[n + 1]({u})", at(a**3 / 2 + n * a + M, n=n + 1, a=u)), POINTS),
        st.builds(lambda u: (f"h({u})", u * Q), POINTS),
    )


def bound(kind, body, name, point):
    text, value = body
    match kind:
        case "sum" | "product":
            combine = sympy.Add if kind == "sum" else sympy.Mul
            return f"{kind}({text}, {name} in 1..2)", combine(value.subs(name, 1), value.subs(name, 2))
        case "sizes":
            return f"sum({text}, n in 1..2)", value.subs(n, 1) + value.subs(n, 2)
        case "size":
            return f"limit({text}, n, n + 1)", value.subs(n, n + 1)
        case "diff":
            return f"diff({text}, {name})", value.diff(name)
        case "limit":
            return f"limit({text}, {name}, {point})", value.subs(name, point)
        case "integral":
            primitive = sympy.Poly(value, name).integrate().as_expr()
            return f"integral({text}, {name}, 0, {point})", primitive.subs(name, point)
        case "laplace":
            terms = sympy.Poly(value, name).terms()
            return f"laplace({text}, {name}, 2)", sum(c * sympy.factorial(k) / 2 ** (k + 1) for (k,), c in terms)
    roots = [value.subs(name, 2 + sign * sympy.sqrt(2)) for sign in (1, -1)]
    return f"rootsum({text}, {name}, {name}^2 - 4*{name} + 2)", sympy.expand(sum(roots))


def nested(inner):
    kinds = st.sampled_from(["sum", "product", "sizes", "size", "diff", "limit", "integral", "laplace", "rootsum"])
    return st.one_of(
        st.builds(bound, kinds, inner, NAMES, POINTS),
        st.builds(lambda one, other: (f"({one[0]})*({other[0]})", one[1] * other[1]), inner, leaves()),
    )


@settings(max_examples=120, derandomize=True, deadline=None)
@given(nested(nested(nested(leaves()))))
def test_binding_is_substitution(formula):
    text, truth = formula
    try:
        value = derived(THEORY, text)
    except InputError as error:
        assert "two readings" in error.cause
        assert " in 1..2" in text
    else:
        value = value.subs({symbol: sympy.Symbol(symbol.name, positive=True) for symbol in value.free_symbols})
        assert sympy.expand(value - truth.subs(n, 2)) == 0
