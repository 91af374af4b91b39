"""Optima in sheets and in exported Python, against mpmath's root of the condition for block replacement."""

import runpy
import subprocess
import sys

import mpmath
import pytest

PAPER = """
parameters = { T = "positive", c = "positive" }
notation = { 'C(T)' = "(1 + c*(2*T - 1 + exp(-2*T))/4)/T", S = "argmin(C(T), T)", L = "minimum(C(T), T)" }
[[plots]]
x = "T"
range = [0.2, 4]
y = ["C(T)"]
series = [{ c = 10 }, { c = 3 }]
mark = "minimum"
"""


def best_period(c):
    return mpmath.findroot(lambda x: (1 + 2 * x) * mpmath.exp(-2 * x) - 1 + 4 / c, 0.7)


def run(folder, *arguments):
    (folder / "paper.toml").write_text(PAPER)
    subprocess.run([sys.executable, "-m", "symrel", *arguments, "paper.toml"], cwd=folder, check=True)


def test_exported_python_solves_the_condition(tmp_path):
    run(tmp_path, "export", "--to", "python", "--out", "module.py")
    module = runpy.run_path(str(tmp_path / "module.py"))
    assert module["S"](10) == pytest.approx(best_period(10), rel=1e-14)
    assert module["L"](6) == pytest.approx(3 * (1 - mpmath.exp(-2 * best_period(6))), rel=1e-14)
    with pytest.raises(ArithmeticError):
        module["S"](3)


def test_a_plot_marks_the_optimum_of_each_curve(tmp_path):
    run(tmp_path, "report", "--to", "tex", "--out", ".")
    caption = (tmp_path / "paper.tex").read_text().partition("The minimum")[2]
    assert mpmath.nstr(best_period(10), 6) in caption
    assert mpmath.nstr((1 + 3 * (7 + mpmath.exp(-8)) / 4) / 4, 6) in caption  # it falls all the way to T = 4
