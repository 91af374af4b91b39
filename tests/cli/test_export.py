"""`symrel export`: each format is given to the program that it is for."""

import ast
import math
import runpy
import subprocess
import sys

import mpmath
import pytest

from tests.support.command import run_symrel
from tests.support.documents import UNIT, saved
from tests.support.pages import program, typeset

THREE = r"""
title = '''a "" \ title
import os'''
parameters = { lambda = "positive", mu = "positive", math = "positive" }
sizes = { n = 3 }
distributions = { B = { mean = "b" } }
[models.pool]
variables = { x = "0..n" }
initial = "x = 0"
up = "x < n"
rules = [
  { when = "x < n", set = "x = x + 1", rate = "(n - x)*lambda" },
  { when = "x > 0", set = "x = x - 1", rate = "mu" },
]
[models.standby]
initial = "2"
up = "{1, 2}"
transitions = ["2 -> 1: lambda", "1 -> 0: lambda", "1 -> 2: after B", "0 -> 1: after B"]
[notation]
A = "pool.availability"
a = "math*exp(-lambda)"
'R(t)' = "pool.reliability(t)"
'A(t)' = "pool.availability(t)"
d = "pool.survival_decay(1)"
S = "standby.availability"
[[tables]]
id = "table 1"
over = { lambda = [1, 2] }
at = { mu = 1, n = 1 }
columns = ["A"]
digits = 3
"""


def export(folder, text, *arguments):
    return run_symrel("export", saved(folder, text), "--to", *arguments, cwd=folder)


def module_of(folder, *arguments):
    run = export(folder, THREE, "python", "--out", "formulas.py", *arguments)
    assert (run.returncode, run.stdout, run.stderr) == (0, "", "")
    return runpy.run_path(str(folder / "formulas.py"))


def generator(n, failure, repair):
    matrix = mpmath.zeros(n + 1)
    for x in range(n):
        matrix[x, x + 1], matrix[x + 1, x] = (n - x) * failure, repair
    return matrix - mpmath.diag([sum(matrix[x, :]) for x in range(n + 1)])


def test_python_functions_agree_with_matrix_exponentials(tmp_path):
    module = module_of(tmp_path)
    whole, rates = generator(3, 0.3, 1.7), {"lambda_": 0.3, "mu": 1.7}
    assert module["A"](**rates) == pytest.approx(1 - mpmath.expm(500 * whole)[0, 3], rel=1e-12)
    assert module["A_t"](2.5, **rates) == pytest.approx(1 - mpmath.expm(2.5 * whole)[0, 3], rel=1e-12)
    assert module["R_t"](2.5, **rates) == pytest.approx(sum(mpmath.expm(2.5 * whole[:3, :3])[0, :]), rel=1e-12)
    assert module["d"](**rates) == pytest.approx(min(abs(value) for value in mpmath.eig(whole[:3, :3])[0]), rel=1e-12)
    assert module["a"](lambda_=1, math_=2) == pytest.approx(2 / math.e)
    # With exponential repair at rate 2, the standby pair has the weights 4, 2 and 1.
    assert module["S"](lambda_=1, b=0.5, B_lst=lambda s, k: 2 / (2 + s)) == pytest.approx(6 / 7)
    code = ast.parse((tmp_path / "formulas.py").read_text())
    imports = [ast.unparse(node).split()[1] for node in ast.walk(code) if isinstance(node, ast.Import | ast.ImportFrom)]
    assert set(imports) <= sys.stdlib_module_names - {"os"}


def test_python_takes_a_model_and_values_and_names_its_square_roots(tmp_path):
    module = module_of(tmp_path, "--model", "pool", "--at", "n=2", "--at", "mu=3")
    assert "S" not in module
    assert module["R_t"](t=1.5, lambda_=0.4) == pytest.approx(
        sum(mpmath.expm(1.5 * generator(2, 0.4, 3)[:2, :2])[0, :])
    )


def test_macros_compile_and_hold_the_values(tmp_path):
    run = export(tmp_path, THREE, "macros", "--at", "lambda=1", "--at", "mu=1", "--at", "n=1")
    body = (
        r"\symrelAValue; \symrelTableOneRowOneA; \symrelTableOneRowTwoA; \[ \symrelA \symrelAX \symrelROfT \symrelS \]"
    )
    source = rf"\documentclass{{article}}\usepackage{{amsmath}}\input{{m}}\begin{{document}}{body}\end{{document}}"
    assert "0.5; 0.500; 0.333;" in typeset(source, {"m.tex": run.stdout})


def test_tikz_compiles(tmp_path):
    run = export(tmp_path, THREE, "tikz")
    assert run.stdout.count(r"\draw[down]") == 2
    preamble = r"\documentclass{article}\usepackage{amsmath,tikz}"
    assert "after B" in typeset(rf"{preamble}\begin{{document}}\input{{d}}\end{{document}}", {"d.tex": run.stdout})


def test_graphviz_reads_the_dot_file(tmp_path):
    run = export(tmp_path, UNIT, "dot")
    lines = subprocess.check_output([program("dot"), "-Tplain"], input=run.stdout, text=True).splitlines()
    assert [line.split()[6:8] for line in lines if line.startswith("node")] == [
        ["working", "solid"],
        ["failed", "filled"],
    ]
    assert [(*line.split()[1:3], line.split()[-5]) for line in lines if line.startswith("edge")] == [
        ("s0", "s1", "lambda"),
        ("s1", "s0", "mu"),
    ]


def test_a_prism_export_reads_back(tmp_path):
    export(tmp_path, THREE, "prism", "--model", "pool", "--at", "n=1", "--at", "lambda=3", "--out", "pool.sm")
    assert "= 1/4" in run_symrel("derive", "pool.sm", 'S=? ["up"]', "--at", "mu=1", "--plain", cwd=tmp_path).stdout


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["prism"], "give --model, with one of pool, standby"),
        (["dot", "--model", "pond"], "there is no model pond"),
        (["python", "--at", "mu=-1"], "outside its domain"),
        (["macros", "--at", "n=n"], "needs a number for n"),
        (["tikz", "--at", "n=50"], "use --to dot"),
        (["dot", "--out", "paper.toml"], "not overwritten"),
    ],
)
def test_refusals(tmp_path, arguments, cause):
    run = export(tmp_path, THREE, *arguments)
    assert (run.returncode, run.stdout) == (2, "")
    assert cause in run.stderr
    assert (tmp_path / "paper.toml").read_text() == THREE


AGEING = """
parameters = { a = "positive", t = "nonnegative" }
models.m = { initial = "0", up = "{0, 1}", transitions = ["0 -> 1: 3*a*t^2", "1 -> 2: a"] }
notation = { 'R(t)' = "reliability(t)" }
"""


def test_a_rate_that_varies_in_time_goes_to_python_but_not_to_prism(tmp_path):
    assert "PRISM has no rates that vary in time" in export(tmp_path, AGEING, "prism").stderr
    export(tmp_path, AGEING, "python", "--out", "formulas.py")
    waiting = mpmath.quad(lambda u: 3 * u**2 * mpmath.exp(-(u**3) - (2 - u)), [0, 2])
    assert runpy.run_path(str(tmp_path / "formulas.py"))["R_t"](2, 1) == pytest.approx(waiting + math.exp(-8))
