import mpmath
from flint import arb, ctx
from hypothesis import given, settings, strategies

from symrel.algebra.core.balls import enclose
from symrel.algebra.core.exact import ONE, exact
from symrel.algebra.time.system import LinearSystem, Signal
from symrel.algebra.time.uniformisation import Walk

ROWS = strategies.lists(strategies.lists(strategies.integers(-3, 3), min_size=3, max_size=3), min_size=3, max_size=3)


@settings(derandomize=True, deadline=None, max_examples=25)
@given(ROWS, strategies.integers(0, 2), strategies.booleans())
def test_the_ball_holds_the_value_for_a_matrix_of_any_signs(rows, integrals, discrete):
    system = LinearSystem({i: {j: exact(v) for j, v in enumerate(row) if v} for i, row in enumerate(rows)}, discrete)
    # State 3 gathers what is in state 2, and state 4 what is in state 3.
    kept = int(discrete)
    wider = [[*row, int(i == 2), 0] for i, row in enumerate(rows)] + [[0, 0, 0, kept, 1], [0, 0, 0, 0, kept]]
    with mpmath.workdps(80):
        moved = mpmath.matrix(wider) ** 3 if discrete else mpmath.expm(mpmath.matrix(wider) * 3)
        truth = str(moved[0, 2 + integrals])
    with ctx.workprec(128):
        ball = Walk(Signal(system, {0: ONE}, {}), integrals, arb(3), enclose).earned({2: ONE}, enclose)
    with ctx.workprec(300):
        assert ball.overlaps(arb(truth, 1e-65)) and ball.rad() < 1e-20
