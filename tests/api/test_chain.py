import pytest
import sympy

from symrel import Chain, InputError

a, b, p = sympy.symbols("a b p")


def same(one, other):
    return sympy.simplify(one - other) == 0


def test_a_generator_gives_what_sympy_solves_for():
    failure, repair = sympy.Symbol(r"\lambda_{1}"), sympy.Symbol("repair rate", positive=True)
    rows = [[-2 * failure, 2 * failure, 0], [repair, -repair - 0.1 * failure, 0.1 * failure], [0, repair, -repair]]
    generator = sympy.Matrix(rows).applyfunc(sympy.nsimplify)
    chain = Chain.from_generator(sympy.Matrix(rows), up=[0, 1])
    (law,) = generator.T.nullspace()
    assert same(chain.derive("availability"), 1 - law[2] / sum(law))
    assert same(chain.derive("mttf"), (-generator[:2, :2]).solve(sympy.ones(2, 1))[0])
    assert chain.derive("steady({2})", at={failure: 1, repair: 1}) == sympy.Rational(1, 16)


def test_states_may_be_anything_and_further_symbols_may_be_given():
    time = sympy.Symbol("t")
    chain = Chain({((1, 1), "under repair"): sympy.sqrt(a) / 2}, (1, 1), up=[(1, 1)], symbols=[time])
    assert same(chain.derive("probability({(1, 1)}, t)"), sympy.exp(-sympy.sqrt(a) * time / 2))
    assert chain.derive("reach({under_repair})") == 1


def test_discrete_time_with_a_random_start():
    chain = Chain({(0, 1): p, (0, 0): "rest"}, {0: 0.25, 1: 0.75}, up=[0], time="discrete")
    assert chain.derive("mttf") == 1 / (4 * p)
    assert Chain.from_generator([[1 - p, p], [0, 1]], up=[0], time="discrete").derive("mttf") == 1 / p


def test_a_diagonal_that_was_added_up_in_floating_point_is_taken():
    rows = [[-(0.1 + 0.2), 0.1, 0.2], [1, -1, 0], [1, 0, -1]]
    assert Chain.from_generator(rows, up=[0]).derive("mttf") == sympy.Rational(10, 3)
    with pytest.raises(InputError, match="must sum to 0"):
        Chain.from_generator([[-0.3000001, 0.1, 0.2], *rows[1:]])


def test_one_state_or_symbol_needs_no_list():
    assert Chain({(0, 1): a}, 0, up=0, symbols=b).derive("b*mttf") == b / a


def test_a_state_without_transitions_still_exists():
    chain = Chain.from_generator(sympy.zeros(2, 2), "x", up=["x"], states=["x", "y"])
    assert chain.derive("mttf") == sympy.oo


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: Chain.from_generator([[-a, b], [a, -b]]), "transpose"),
        (lambda: Chain.from_generator([[-a, a]]), "square"),
        (lambda: Chain.from_generator([[a, -a], [b, -b]], up=[0]).derive("mttf"), "negative"),
        (lambda: Chain({(0, 1): a}, 2), "no transition has the state 2"),
        (lambda: Chain({(0, "0"): a}, 0), "spelt alike"),
        (lambda: Chain({(0, 1): a + sympy.Symbol("a", positive=True)}, 0), "two different symbols"),
        (lambda: Chain({(0, 1): "a"}, 0), "SymPy expression is needed"),
        (lambda: Chain({(0, 1): float("nan")}, 0), "finite number"),
        (lambda: Chain({(0, 1): sympy.Function("f")(a)}, 0), "cannot work with f"),
    ],
)
def test_bad_input_is_named(build, words):
    with pytest.raises(InputError, match=words):
        build()
