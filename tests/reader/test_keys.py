"""The keys that declare names."""

import pytest

from symrel.errors import InputError
from symrel.formula.names import Name, Stem, plain
from symrel.formula.tree import symbol_for, whole
from symrel.formula.vocabulary import Index, Signature
from symrel.reader.keys import read_name, read_signature
from tests.support.spelling import vocabulary_of

KNOWN = vocabulary_of("k MTTF lambda_T", {"n": 3})


@pytest.mark.parametrize(
    ("key", "name"),
    [
        (r"\mathrm{MTTF}_{\text{sys}}", plain("MTTF", "sys")),
        ("mu_repair_time", plain("mu", "repair_time")),
        ("P_01", plain("P", "01")),
        ("nu[0, 1]", plain("nu", 0, 1)),
        ("µ₁₂", plain("mu", 12)),
        ("P0", plain("P0")),
        (r"\overline{p_1}", Name(Stem("p", accent="bar"), (1,))),
        (r"q^{\ast}_1", Name(Stem("q", mark="*"), (1,))),
        (r"D'_2(1)", Name(Stem("D", mark="'", suffix="1"), (2,))),
        (r"A(\infty)", Name(Stem("A", suffix="inf"))),
        ("T_{2,x}^{(1)}", Name(Stem("T", mark="(1)"), (2, "x"))),
    ],
)
def test_a_name_is_read_and_its_text_reads_back(key, name):
    assert read_name(key) == name == read_name(str(name))


@pytest.mark.parametrize("key", ["", "2x", "a + b", "a b", "a_", "a[]", "f(", r"\frac12"])
def test_what_is_no_name_is_refused(key):
    with pytest.raises(InputError):
        read_name(key)


def test_indices_and_arguments():
    n, k = plain("n"), plain("k")
    assert read_signature("lambda[1..n]", KNOWN) == Signature(Stem("lambda"), (Index(None, whole(1), symbol_for(n)),))
    assert read_signature("alpha[3, k]", KNOWN, "k") == Signature(Stem("alpha"), (3, Index(k)))
    assert read_signature("P^*[n](s)", KNOWN, "1/s") == Signature(Stem("P", mark="*"), (Index(n),), (plain("s"),))


@pytest.mark.parametrize(
    ("key", "definition", "is_label"),
    [
        ("E(T)", "mttf - k", True),
        ("E(T)", "MTTF", True),
        ("E(T)", "T_1 + lambda_T", True),
        ("E[T]", "mttf", True),
        ("E(T)", "uptime(T)", False),
        ("R(t)", "e^{-kt}", False),
        ("R(t)", r"e^{-\theta}", True),
        ("A(n)", "availability", False),
        ("N(1)", "k", True),
    ],
)
def test_a_bracket_is_a_label_unless_the_definition_uses_it(key, definition, is_label):
    signature = read_signature(key, KNOWN, definition)
    assert (bool(signature.stem.suffix), bool(signature.arguments)) == (is_label, not is_label)


@pytest.mark.parametrize("text", ["mu", "P0", "lambda_0", "lambda_12", "P_01", "varepsilon_1", "Gamma", "e", "x_y"])
def test_a_space_after_a_name_changes_nothing(text):
    assert read_name(text) == read_name(text + " ")
