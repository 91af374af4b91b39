"""What is printed reads back as itself, and no text gets more from the reader than a tree or a refusal."""

import contextlib
import math
import random
import shutil
import subprocess
from fractions import Fraction

import pytest

from symrel.errors import InputError
from symrel.formula import tree
from symrel.formula.names import Name, Stem, plain
from symrel.formula.printers.latex import latex, latex_name
from symrel.formula.printers.plain import plain_text
from symrel.formula.printers.pretty import pretty
from symrel.reader.keys import read_name
from symrel.reader.read import declared_by_use, read_condition, read_formula, read_ranges, read_statement
from tests.support.spelling import VOCABULARY, vocabulary_of

LEAVES = [
    read_formula(text, VOCABULARY)
    for text in r"""0 1 2 10 0.50 1.5e-12 2.5e7 a b t A lambda mu MTTF P0 lambda_1 lambda_DU nu[0,1] lambda[n-1] q_01
    \bar{p} lambda' \sigma^2 A(inf) D_2'(1) E(T) P_1 e pi pool.mttf pair_2.steady({working,under_repair})
    pool.mean(y*w[1]) mu_repair_time""".split()  # noqa: SIM905
]
A, T, K = (tree.symbol_for(plain(letter)) for letter in "atk")


def random_tree(chance, depth, leaves=LEAVES, kinds=19):
    """Return any tree; the first five kinds of node are those of arithmetic."""

    def part(more=()):
        return random_tree(chance, depth - 1, [*leaves, *more], kinds)

    def parts():
        return tuple(part() for _ in range(chance.randint(2, 3)))

    def condition():
        compared = tree.Relation((part(), part()), (chance.choice(["=", "!=", "<", ">="]),))
        return chance.choice([compared, tree.Logic("or", (tree.Logic("not", (compared,)), compared))])

    if depth <= 0 or chance.random() < 0.15:
        return chance.choice(leaves)
    makers = [
        lambda: tree.Sum(parts()),
        lambda: tree.Product(parts()),
        lambda: tree.Negative(part()),
        lambda: tree.Quotient(part(), part()),
        lambda: tree.Power(part(), part() if kinds > 5 else tree.whole(chance.randint(-2, 3))),
        lambda: tree.Product(parts()),
        lambda: tree.Call(chance.choice(["exp", "ln", "sqrt", "factorial", "abs", "floor", "transpose"]), (part(),)),
        lambda: tree.Call(chance.choice(["root", "binomial", "min", "mod", "diag"]), (part(), part())),
        lambda: tree.Call("if", (condition(), part(), part())),
        lambda: tree.Repeated(chance.choice(["sum", "product", "vector"]), part([K] * 9), plain("k"), part(), part()),
        lambda: tree.Repeated("sum", part([K]), plain("k"), part(), part(), condition()),
        lambda: tree.Derivative(part(), T, chance.randint(1, 3)),
        lambda: tree.Integral(part(), T, part(), part()),
        lambda: tree.Limit(part(), T, part(), chance.randint(-1, 1)),
        lambda: tree.Transform(plain("G", 1), part(), chance.randint(0, 4)),
        lambda: tree.Symbol(Stem("R"), (), (part(),), chance.randint(0, 4)),
        lambda: tree.Matrix(((part(), part()), (part(), part()))),
        lambda: tree.RootSum(part([K]), plain("k"), part([K])),
        lambda: tree.Root(part([K]), plain("k"), part()),
    ]
    return chance.choice(makers[:kinds])()


def random_trees(count, depth=3, **options):
    chance = random.Random(1)
    return [random_tree(chance, depth, **options) for _ in range(count)]


def flattened(node):
    """Remove the differences that leave a formula the same: nesting of sums and products, and how e^x is held."""
    node = node.map(flattened)
    if isinstance(node, tree.Power) and node.base == tree.Constant("e"):
        return tree.Call("exp", (node.exponent,))
    if isinstance(node, tree.Sum | tree.Product):
        parts = (
            each for child in node.children() for each in (child.children() if type(child) is type(node) else [child])
        )
        return type(node)(tuple(parts))
    return node


@pytest.mark.parametrize("printer", [plain_text, latex])
def test_any_tree_reads_back(printer):
    for node in random_trees(600):
        assert flattened(read_formula(printer(node), VOCABULARY)) == flattened(node), printer(node)


def test_a_marked_formula_reads_back():
    chance = random.Random(2)
    for node in random_trees(200):
        text = latex(node, marked=chance.choice(list(node.walk())))
        assert flattened(read_formula(text, VOCABULARY)) == flattened(node), text


def value(node):
    match node:
        case tree.Sum(terms):
            return sum(map(value, terms))
        case tree.Product(factors):
            return math.prod(map(value, factors))
        case tree.Negative(operand):
            return -value(operand)
        case tree.Quotient(numerator, denominator):
            return value(numerator) / value(denominator)
        case tree.Power(base, exponent):
            return value(base) ** value(exponent)
    return (
        {"a": Fraction(3, 7), "t": Fraction(11, 5)}[node.stem.letters] if isinstance(node, tree.Symbol) else node.value
    )


def test_plain_text_means_to_python_what_the_tree_means():
    for node in random_trees(300, depth=4, leaves=[A, T], kinds=5):
        with contextlib.suppress(ZeroDivisionError):
            assert eval(plain_text(node), {"a": value(A), "t": value(T)}) == value(node)


def test_fractions_and_signs_inside_numbers_get_their_brackets():
    node = tree.Power(tree.Number(Fraction(-2, 3)), tree.Number(Fraction(1, 2)))
    assert plain_text(node) == "(-2/3)**(1/2)"
    assert latex(node) == r"\left(-\frac{2}{3}\right)^{1/2}"


def test_a_parameter_e_is_not_confused_with_the_exponential():
    e = tree.symbol_for(plain("e"))
    assert latex(tree.Call("exp", (e,))) == r"\exp(e)"


@pytest.mark.parametrize("printer", [plain_text, latex])
@pytest.mark.parametrize(
    ("keys", "written"),
    [("e a", "exp(-a)"), ("pi a", "a*pi()"), ("pi[j] a", "pi()*a"), ("p i", "pi()"), ("h[j] h[j](t) p", "h_1*(1 - p)")],
)
def test_a_formula_reads_back_among_names_that_clash_with_it(printer, keys, written):
    vocabulary = vocabulary_of(keys)
    node = read_formula(written, vocabulary)
    assert read_formula(printer(node, clashes=vocabulary.clashes), vocabulary) == node


def test_a_function_with_other_subscripts_is_no_clash():
    assert not vocabulary_of("q q[i,j](t) mu[i] mu_up(t) e_1").clashes


def test_a_constant_is_told_from_a_name_beside_it():
    node = read_formula("pi*pi()*exp(e)", vocabulary_of("pi e"))
    assert (plain_text(node), latex(node), pretty(node)) == ("pi*pi()*exp(e)", r"\pi \pi() \exp(e)", "π⋅π()⋅exp(e)")


def test_pretty_sets_moments_and_sums_over_roots():
    assert pretty(read_formula("duration_moment(B, 2)", VOCABULARY)) == "E[B²]"
    assert pretty(read_formula("rootsum(r^2, r, r^3 - a)", VOCABULARY)).splitlines() == [
        "      ∑       r²",
        "r: r³ - a = 0",
    ]


def test_pretty_shows_where_a_product_over_an_index_ends_on_one_line():
    assert pretty(read_formula("exp(a*product(k, k in 1..n)/b)", VOCABULARY)).split("\n")[0] == " (a⋅∏[k=1..n] k)/b"


@pytest.mark.parametrize(
    ("written", "typeset"),
    [
        ("2*lambda*(1 - p)/mu^2", r"\frac{2 \lambda (1 - p)}{\mu^{2}}"),
        ("a*2*exp(-t/a)", r"a \cdot 2 e^{-t/a}"),
        ("sum(k, k in 1..n)*a", r"\left(\sum_{k=1}^{n} k\right) a"),
        ("lst(B, s, 1) + P^*[1](0)", r"B^{*\prime}(s) + P_{1}^{*}(0)"),
    ],
)
def test_latex_is_set_as_an_author_would(written, typeset):
    assert latex(read_formula(written, VOCABULARY)) == typeset


def test_names_stay_text():
    assert r"\input" not in latex_name(read_name(r"A_{\input{x}}^{\input}(\input x)"))
    assert latex(tree.Property(r'S=? ["\x%"]')) == r'\texttt{S=? ["\textbackslash{}x\%"]}'


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles_with_amsmath_alone(tmp_path):
    names = [Name(Stem("é", "bar", "a^b", "T_1_2,%"), ("x^y^z", "#$&")), read_name(r"Ж_{\bar}^{\dagger}'(\hat x)")]
    formulas = [
        *map(latex_name, names),
        *(latex(node, marked=next(node.children(), node)) for node in random_trees(150)),
    ]
    body = "\n".join(rf"\[ {formula} \]" for formula in formulas)
    (tmp_path / "all.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{amsmath}}\begin{{document}}{body}\end{{document}}", encoding="utf-8"
    )
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "-draftmode", "all.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert run.returncode == 0, run.stdout[-1000:]


def test_pretty_stacks_fractions_and_marks_a_part():
    statement = read_statement(r"A = \frac{\mu^2}{\lambda_1 + \mu} - a", VOCABULARY)
    assert pretty(statement, 80, marked=statement.sides[1].terms[1]).splitlines() == [
        "      μ²",
        "A = ────── - a",
        "    λ₁ + μ ^^^",
    ]


def test_pretty_keeps_to_its_width_and_loses_nothing():
    long = read_formula(f"({' + '.join(['mu*a'] * 60)})/(1 + t) + 1/t", VOCABULARY)
    assert pretty(long, 40).count("μ") == 60
    for node in [long, *random_trees(200)]:
        assert all(len(line.replace("\u0304", "")) <= 40 for line in pretty(node, 40).splitlines())


def test_mutated_text_gives_a_tree_or_a_refusal():
    chance = random.Random(3)
    texts = [printer(node) for node in random_trees(150, depth=2) for printer in (plain_text, latex)]
    scraps = [
        *"{}()[]_^'|&,.=!*/-+ d1²₁√%~\\\n",
        r"\\",
        "..",
        r"\left.",
        r"\right|",
        r"\bar",
        r"\frac",
        r"\int",
        " in ",
    ]
    read_some = 0
    for _ in range(2500):
        text = chance.choice(texts)
        for _ in range(chance.randint(1, 3)):
            start = chance.randint(0, len(text))
            text = text[:start] + chance.choice(["", chance.choice(scraps)]) + text[start + chance.randint(0, 3) :]
        declared_by_use(text, VOCABULARY)
        with contextlib.suppress(InputError):
            chance.choice([read_condition, read_ranges, read_statement])(text, VOCABULARY)
        with contextlib.suppress(InputError):
            latex_name(read_name(text))
        with contextlib.suppress(InputError):
            node = read_formula(text, VOCABULARY)
            read_some += all([plain_text(node), latex(node), pretty(node)])
    assert read_some > 100
