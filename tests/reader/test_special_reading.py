"""The special functions are read in each spelling, and what is printed reads back, also beside declared names."""

import pytest

from symrel.errors import InputError
from symrel.formula.printers.latex import latex
from symrel.formula.printers.plain import plain_text
from symrel.formula.printers.pretty import pretty
from symrel.reader.read import read_formula
from tests.support.spelling import vocabulary_of

SPELLINGS = [
    ("lowergamma(a, x)", r"\gamma(a, x)", "γ(a, x)"),
    ("uppergamma(a, x)", r"\Gamma(a, x)", "Γ(a, x)"),
    ("Beta(a, x)", r"\operatorname{Beta}(a, x)", "Beta(a, x)"),
    ("erf(x)", r"\operatorname{erf}(x)", "erf(x)"),
    ("erfc(x)", r"\operatorname{erfc}(x)", "erfc(x)"),
    ("Phi(x)", r"\Phi(x)", "Φ(x)"),
    ("LambertW(x)", r"\operatorname{LambertW}(x)", "LambertW(x)"),
    ("arctan(x)", r"\arctan(x)", "arctan(x)"),
]


@pytest.mark.parametrize("spellings", SPELLINGS)
def test_each_spelling_is_read_and_printed(spellings):
    (node,) = {read_formula(text, vocabulary_of("a x")) for text in spellings}
    assert (plain_text(node), latex(node), pretty(node)) == spellings


@pytest.mark.parametrize("name", ["Phi", "Beta", "gamma", "erf"])
def test_a_declared_name_wins(name):
    assert plain_text(read_formula(f"{name}(x + 1)", vocabulary_of(f"x {name}"))) == f"{name}*(x + 1)"


@pytest.mark.parametrize("printer", [plain_text, latex, pretty])
@pytest.mark.parametrize(
    ("text", "read_back"),
    [
        ("lowergamma(a, x)", "lowergamma(a, x)"),
        ("uppergamma(a, x)", "uppergamma(a, x)"),
        ("Gamma(x)", "factorial(x - 1)"),
        ("Phi(x)", "erfc(-x/sqrt(2))/2"),
    ],
)
def test_a_function_whose_letter_is_declared_is_printed_without_it(printer, text, read_back):
    declared = vocabulary_of("a x gamma Gamma Phi")
    printed = printer(read_formula(text, vocabulary_of("a x")), clashes=declared.clashes)
    assert not {"Γ", "γ", "Φ"} & set(printed)
    if printer is not pretty:
        assert plain_text(read_formula(printed, declared)) == read_back


@pytest.mark.parametrize("written", ["gamma(a, x)", r"\gamma(x)", r"\Phi^{-1}(x)", r"\Phi x", "erf(a, x)", "Beta(a)"])
def test_what_is_no_special_function_is_refused(written):
    with pytest.raises(InputError):
        read_formula(written, vocabulary_of("a x"))
