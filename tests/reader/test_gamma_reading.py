"""The gamma function is read and printed in every spelling, unless Gamma is declared."""

import pytest

from symrel.errors import InputError
from symrel.formula.names import plain
from symrel.formula.printers.latex import latex
from symrel.formula.printers.plain import plain_text
from symrel.formula.printers.pretty import pretty
from symrel.formula.tree import Call, Power, symbol_for, whole
from symrel.reader.read import read_formula
from tests.support.spelling import vocabulary_of

GAMMA = Call("Gamma", (symbol_for(plain("x")),))


@pytest.mark.parametrize("written", [r"\Gamma(x)", "Γ(x)", "Gamma(x)", r"\varGamma\!\left[x\right]"])
def test_spellings(written):
    assert read_formula(written, vocabulary_of("x")) == GAMMA


def test_the_square_may_be_set_before_the_argument():
    assert read_formula(r"\Gamma^2(x)", vocabulary_of("x")) == Power(GAMMA, whole(2))


def test_printed():
    assert (plain_text(GAMMA), latex(GAMMA), pretty(GAMMA)) == ("Gamma(x)", r"\Gamma(x)", "Γ(x)")


def test_a_declared_name_wins():
    assert plain_text(read_formula(r"\Gamma(x + 1)", vocabulary_of("x Gamma"))) == "Gamma*(x + 1)"


@pytest.mark.parametrize("written", [r"\Gamma x", r"\Gamma(x, 1, 2)", r"\Gamma'(x)", r"\Gamma^{-1}(x)"])
def test_what_is_not_the_gamma_function_is_refused(written):
    with pytest.raises(InputError):
        read_formula(written, vocabulary_of("x"))
