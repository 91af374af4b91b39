"""What a missing file or a faulty macro costs: the equations that it touches, and no others."""

import pytest

from symrel.paper.manuscript import read_manuscript


@pytest.fixture
def equations(tmp_path):
    (tmp_path / "present.tex").write_text(r"\def\r{2}", encoding="utf-8")

    def read(text):
        (tmp_path / "paper.tex").write_text(text, encoding="utf-8")
        found = read_manuscript(tmp_path / "paper.tex").equations
        return [each.fault.cause if each.fault else each.text for each in found]

    return read


@pytest.mark.parametrize(
    ("test", "value"),
    [
        (r"\IfFileExists{present.tex}{\input{present}}{\def\r{3}}", 2),
        (r"\IfFileExists{absent.tex}{\input{absent}}{\def\r{3}}", 3),
        (r"\InputIfFileExists{present}{\def\r{4}}{\def\r{3}}", 2),
        (r"\InputIfFileExists{absent}{\def\r{4}}{}", 1),
        (r"\newcommand\optional[1]{\InputIfFileExists{#1}{}{}} \optional{present}", 2),
        (r"\newcommand\set[1]{\renewcommand\r{#1}} \set{5}", 5),
        (r"\begin{document} \begin{table} \input{absent} \end{table}", 1),
        (r"\begin{document} \def\r{6} \begin{equation*} } \end{equation*}", 6),
    ],
)
def test_a_macro_has_the_meaning_that_tex_gives_it(equations, test, value):
    assert equations(rf"\documentclass{{article}} \def\r{{1}} {test} \[ a = \r \]") == [f"a = {value}"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (r"\documentclass{article} \def\r{1} \input{results}", "may be redefined in results"),
        (r"\input{results} \providecommand\r{0}", "may be defined in results"),
        (r"\def\r{1} \IfFileExists{units.sty}{\def\r{2}}{}", "only TeX can decide"),
        (r"\def\r{1} \ifthenelse{\x}{\def\r{2}}{}", "only TeX can decide"),
        (r"\def\r{\input{value}}", "there is no"),
        (r"\def\r#1.{#1}", "cannot be followed"),
    ],
)
def test_a_macro_in_doubt_spoils_the_equations_that_use_it(equations, text, cause):
    spoilt, sound = equations(text + r" \def\s{7} \begin{align} a &= \r \\ b &= \s \end{align}")
    assert cause in spoilt
    assert sound == "b &= 7"


def test_a_step_inherits_the_fault_of_its_left_side(equations):
    found = equations(r"\def\d#1{d#1} \begin{align} \frac{\d}{\d t} a &= b \\ &= c \\ p &= 1 \end{align}")
    assert found == [r"\d: a command lacks an argument"] * 2 + ["p &= 1"]
