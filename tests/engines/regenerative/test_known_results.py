"""Results from textbooks, from quadrature of matrix exponentials, and from simulation."""

from fractions import Fraction
from itertools import islice

import mpmath as mp
import pytest

from symrel.algebra.core.atom import Variable
from symrel.algebra.core.balls import decimal
from symrel.algebra.core.exact import ONE, ZERO, exact, total
from symrel.algebra.core.infinity import INFINITY
from symrel.algebra.elementary.functions import exp
from symrel.algebra.elementary.radicals import Radical, root
from symrel.algebra.elementary.substitution import derivative, substitute
from symrel.algebra.elementary.zero import is_zero
from symrel.engines.regenerative.embedded import embedded_chain
from symrel.engines.regenerative.long_run import flow, long_run_mean
from symrel.engines.regenerative.passage import jump, passage_moment, reach, sojourn
from symrel.engines.regenerative.remaining import remaining_density, remaining_transform
from symrel.errors import OutOfReachError, UndefinedError
from symrel.laws.general import GeneralLaw
from symrel.laws.named import named_law
from tests.support.durations import Sketch, cold_spares, simulated_stays

RATE, OTHER, MEAN, S, U = (exact(Variable(name)) for name in ("a", "c", "b", "s", "u"))
B = GeneralLaw("B", MEAN)
# Three states in a ring, whose generator has complex eigenvalues, and whose repair ends well only in the first.
RING = Sketch(
    4,
    ((0, 1, 2, False), (1, 2, 3, False), (2, 0, 4, False), (2, 3, 1, False)),
    {0: ("B", {0: 1}), 1: ("B", {3: 1}), 2: ("B", {3: 1})},
    frozenset({0, 1, 2}),
)


def law(name, *arguments):
    return named_law(name, [exact(argument) for argument in arguments])[0]


@pytest.mark.parametrize("spares", [0, 1, 2, 5, 10])
def test_loss_in_the_finite_queue(spares):
    """M/G/1/K by the recursion for the chain at departures, as in Cooper, Introduction to Queueing Theory."""
    arrivals = [(-RATE) ** k * B.transform(RATE, k) / int(mp.factorial(k)) for k in range(spares + 1)]
    left = [ONE]
    for j in range(spares):
        inflow = arrivals[j] + total(left[i] * arrivals[j - i + 1] for i in range(1, j + 1))
        left.append((left[j] - inflow) / arrivals[0])
    model = cold_spares(spares, RATE).model({"B": B})
    assert long_run_mean(model, dict.fromkeys(model.up, ONE)) == 1 / (1 / total(left) + RATE * MEAN)


def test_life_of_a_warm_standby_pair():
    """Gnedenko, Belyayev and Solovyev, Mathematical Methods of Reliability Theory."""
    moves = ((0, 1, RATE + OTHER, False), (1, 2, RATE, False))
    model = Sketch(3, moves, {1: ("B", {0: 1})}, frozenset({0, 1})).model({"B": B})
    assert passage_moment(model, model.down, 1) == 1 / RATE + 1 / ((RATE + OTHER) * (1 - B.transform(RATE)))
    chain = embedded_chain(model)
    assert chain.probabilities[1] == {0: B.transform(RATE), 2: 1 - B.transform(RATE)}
    assert chain.sojourns == {0: 1 / (RATE + OTHER), 1: (1 - B.transform(RATE)) / RATE, 2: INFINITY}


def test_a_self_loop_restarts_the_wait_for_a_gap():
    model = Sketch(2, ((0, 0, RATE, True), (0, 0, OTHER, False)), {0: ("B", {1: 1})}).model(
        {"B": law("deterministic", U)}
    )
    assert is_zero(sojourn(model, 0) - (exp(RATE * U) - 1) / RATE)
    assert jump(model, 0, frozenset({0, 1})) == 1
    with pytest.raises(UndefinedError, match="never left"):
        jump(model, 1, frozenset({0}))


def test_a_fluctuating_environment_is_solved_in_radicals():
    moves = ((0, 1, RATE, False), (1, 0, OTHER, False), (0, 2, S, False), (1, 2, U, False))
    sketch = Sketch(4, moves, {0: ("B", {3: 1}), 1: ("B", {3: 1})})
    value = reach(sketch.model({"B": law("deterministic", 1)}), frozenset({3}))
    assert any(isinstance(atom, Radical) for atom in value.atoms)
    point = {x.atom: exact(k) for x, k in ((RATE, 1), (OTHER, 2), (S, 3), (U, 5))}
    assert float(decimal(substitute(value, point))) == pytest.approx(sum(mp.expm([[-4, 1], [2, -7]])[0, :]), rel=1e-12)


def test_rates_that_are_equal_in_disguise_give_no_formula():
    moves = ((0, 1, exp(RATE) * exp(OTHER), False), (1, 2, exp(RATE + OTHER), False), (2, 3, root(exact(2)), False))
    model = Sketch(4, moves, {0: ("B", {3: 1}), 1: ("B", {3: 1})}).model({"B": B})
    with pytest.raises(OutOfReachError):
        reach(model, frozenset({2}))


@pytest.mark.parametrize(
    ("named", "density"),
    [
        (("uniform", 0, 2), lambda x: (x < 2) / 2),
        (("gamma", ONE * 5 / 2, 3), lambda x: 3**2.5 * x**1.5 * mp.exp(-3 * x) / mp.gamma(2.5)),
        (("gamma", ONE * 7 / 3, ONE / 2), lambda x: (x / 2) ** (4 / 3) * mp.exp(-x / 2) / mp.gamma(7 / 3) / 2),
        (("weibull", 2, 1), lambda x: 2 * x * mp.exp(-x * x)),
        (("erlang", 9, 9), lambda x: 9**9 * x**8 * mp.exp(-9 * x) / mp.factorial(8)),
    ],
)
def test_complex_eigenvalues(named, density):
    rates, vectors = mp.eig(mp.matrix([[-2, 2, 0], [0, -3, 3], [4, 0, -5]]))
    means = [mp.quad(lambda x, rate=rate: mp.exp(rate * x) * density(x), [0, 2, 10, 80]) for rate in rates]
    expected = (vectors * mp.diag(means) * vectors**-1)[0, 0].real
    chance = embedded_chain(RING.model({"B": law(*named)})).probabilities[0][0]
    assert float(decimal(chance)) == pytest.approx(expected, rel=1e-9)


def test_fixed_durations_against_simulation():
    moves = (*RING.moves, (1, 1, 1, True), (3, 4, 1, False), (4, 1, 2, False))
    running = {**RING.running, 3: ("C", {0: Fraction(3, 4), 3: Fraction(1, 4)})}
    sketch = Sketch(5, moves, running)
    held = [0.0] * 5
    for state, time in islice(simulated_stays(sketch, {"B": 1.0, "C": 0.5}, seed=1), 100_000):
        held[state] += time
    model = sketch.model({"B": law("deterministic", 1), "C": law("deterministic", ONE / 2)})
    shares = [long_run_mean(model, {state: ONE}) for state in range(5)]
    assert [float(decimal(shares[i])) for i in range(5)] == pytest.approx([x / sum(held) for x in held], abs=0.005)


def test_the_remaining_time_satisfies_the_supplementary_variable_equations():
    model = cold_spares(2, RATE).model({"B": B})
    density = {i: remaining_density(model, frozenset({i}), U) for i in (1, 2, 3)}
    ending = {i: remaining_density(model, frozenset({i}), ZERO) for i in (1, 2, 3)}
    assert -derivative(density[2], U.atom) == RATE * (density[1] - density[2]) + ending[3] * B.density(U)
    for i in (1, 2, 3):
        assert ending[i] == flow(model, frozenset({i}), frozenset({i - 1}))
        assert remaining_transform(model, frozenset({i}), ZERO) == long_run_mean(model, {i: ONE})
    with pytest.raises(UndefinedError, match="no general duration"):
        remaining_density(model, frozenset({0}), U)


def test_the_remaining_time_of_a_renewal_process():
    model = Sketch(1, (), {0: ("B", {0: 1})}).model({"B": B})
    assert remaining_transform(model, frozenset({0}), S) == (1 - B.transform(S)) / (S * MEAN)
