"""Bounds from a rounded chain, against matrix exponentials in mpmath."""

from dataclasses import replace

import mpmath as mp
import pytest
from flint import ctx

from symrel.algebra.core.balls import decimal, enclose
from symrel.algebra.core.exact import ONE, exact
from symrel.algebra.core.infinity import INFINITY
from symrel.engines.regenerative.long_run import long_run_mean
from symrel.engines.regenerative.passage import passage_moment, reach
from symrel.engines.regenerative.rounding import Rounded
from symrel.laws.closed import Deterministic
from tests.support.durations import Sketch

SIZE = 12
# Warm spares: each state has a rate of its own, and so an exponential of its own.
RATES = [mp.mpf(11) / (i + 4) for i in range(SIZE)]
MOVES = tuple((i, i + 1, exact(11) / (i + 4), False) for i in range(SIZE))
REPAIRS = {i: ("B", {i - 1: 1}) for i in range(1, SIZE + 1)}
MODEL = Sketch(SIZE + 1, MOVES, REPAIRS, frozenset(range(SIZE))).model({"B": Deterministic(ONE)})


def at_departures():
    """Return the chain seen as repairs end, without the states that follow a visit to the last."""
    generator = mp.zeros(SIZE + 1)
    for i, rate in enumerate(RATES):
        generator[i, i], generator[i, i + 1] = -rate, rate
    moved = mp.expm(generator)
    return mp.matrix([[moved[max(i, 1), j + 1] for j in range(SIZE)] for i in range(SIZE)])


def test_a_long_run_share():
    law = (at_departures() ** 4096)[0, :]
    share = law[0] / RATES[0] / (1 + law[0] / RATES[0])
    value = long_run_mean(MODEL, {0: ONE})
    assert isinstance(value.atom, Rounded)
    assert float(decimal(value)) == pytest.approx(share, rel=1e-7)
    assert float(decimal(long_run_mean(MODEL, {0: -2 * ONE}))) == pytest.approx(-2 * share, rel=1e-7)


def test_a_chance_of_passage():
    steps = at_departures()
    inner = steps[1 : SIZE - 1, 1 : SIZE - 1]
    chance = mp.lu_solve(mp.eye(SIZE - 2) - inner, steps[1 : SIZE - 1, SIZE - 1])[0]
    value = reach(replace(MODEL, initial={1: ONE}), MODEL.down, frozenset({0}))
    assert float(decimal(value)) == pytest.approx(chance, rel=1e-7)


def test_a_coarse_ball_holds_a_fine_one():
    value = passage_moment(MODEL, MODEL.down, 1)
    with ctx.workprec(400):
        fine = enclose(value)
    with ctx.workprec(90):
        coarse = enclose(value)
    assert coarse.contains(fine) and coarse.rel_accuracy_bits() > 10


def test_what_the_graph_settles_stays_exact():
    assert passage_moment(MODEL, frozenset(), 1) == INFINITY
    assert long_run_mean(MODEL, {}) == 0
