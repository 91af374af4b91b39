"""The result for a general law, specialised, against the same model split into Erlang phases."""

from dataclasses import replace

import sympy
from hypothesis import given, settings

from symrel.algebra.core.exact import ONE, exact
from symrel.algebra.core.infinity import Infinity
from symrel.algebra.elementary.substitution import rewrite
from symrel.algebra.elementary.zero import is_zero
from symrel.engines.regenerative import long_run, passage, transient
from symrel.laws.closed import Gamma
from symrel.laws.general import GeneralLaw, LawAtom
from tests.support.durations import ErlangChain, sketches

STAGES = {"B": (2, 3), "C": (3, 2)}
ERLANG = {name: Gamma(exact(stages), exact(rate)) for name, (stages, rate) in STAGES.items()}
GENERAL = {name: GeneralLaw(name, law.moment(1)) for name, law in ERLANG.items()}
seeded = settings(max_examples=25, derandomize=True, deadline=None)


def agrees(value, expected):
    if isinstance(value, Infinity):
        return expected == sympy.oo
    value = rewrite(value, lambda a: a.of(ERLANG[a.law.name], a.arguments) if isinstance(a, LawAtom) else None)
    return expected.is_Rational and is_zero(value - exact(int(expected.p)) / int(expected.q))


def each_way(sketch):
    return [sketch.model(laws) for laws in (GENERAL, ERLANG, {"B": ERLANG["B"], "C": GENERAL["C"]})]


@seeded
@given(sketches())
def test_long_run(sketch):
    chain = ErlangChain(sketch, STAGES)
    share, flow = (chain.limiting() * chain.indicator({1}))[0], sympy.S(chain.flow({0, 1}, {1, 2}))
    for model in each_way(sketch):
        assert agrees(long_run.long_run_mean(model, {1: ONE}), share)
        assert agrees(long_run.flow(model, frozenset({0, 1}), frozenset({1, 2})), flow)


@seeded
@given(sketches())
def test_passage(sketch):
    chain, target = ErlangChain(sketch, STAGES), frozenset({sketch.size - 1})
    chance = (chain.limiting(target) * chain.indicator(target))[0]
    moments = {k: chain.moment(target, k) for k in (1, 2)}
    for model in each_way(sketch):
        assert agrees(passage.reach(model, target), chance)
        for k, moment in moments.items():
            assert agrees(passage.passage_moment(model, target, k), moment)


@seeded
@given(sketches())
def test_sojourn_and_jump(sketch):
    chain, others = ErlangChain(sketch, STAGES), set(range(1, sketch.size))
    stay, chance = chain.moment(others, 1), (chain.limiting(others) * chain.indicator({1}))[0]
    for model in each_way(sketch):
        model = replace(model, initial={1: ONE})
        assert agrees(passage.sojourn(model, 0), stay)
        assert stay == sympy.oo or agrees(passage.jump(model, 0, frozenset({1})), chance)


@seeded
@given(sketches())
def test_laplace_transforms(sketch):
    chain, model = ErlangChain(sketch, STAGES), sketch.model(GENERAL)
    for stop in (frozenset(), model.down):
        value = transient.laplace_transform(model, dict.fromkeys(model.up, ONE), {}, ONE / 2, stop)
        assert agrees(value, chain.laplace(model.up, sympy.Rational(1, 2), stop))
