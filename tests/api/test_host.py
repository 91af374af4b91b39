"""symrel leaves the program that calls it as it found it."""

import subprocess
import sys

DEPTH = 90
PROGRAM = f"""
import sys, symrel
limit = sys.getrecursionlimit()
paper = symrel.load(sys.argv[1])
outcomes = paper.check()
assert [outcome.verdict for outcome in outcomes] == ["proved", "refuted"], outcomes
assert outcomes._repr_html_() and paper._repr_html_()
assert paper.derive("F", at={{"a": 0}}) == {DEPTH + 1}
assert sys.getrecursionlimit() == limit
"""


def test_a_deep_formula_is_checked_and_the_recursion_limit_is_as_before(tmp_path):
    horner = "1 + (1 + a)*(" * DEPTH + "1" + ")" * DEPTH
    path = tmp_path / "deep.toml"
    path.write_text(
        f'parameters = {{ a = "nonnegative" }}\nnotation = {{ F = "{horner}" }}\n'
        f'claims = [{{ printed = "a*F = (1 + a)^{DEPTH + 1} - 1" }}, {{ printed = "F = 2 + {horner}" }}]\n'
    )
    run = subprocess.run([sys.executable, "-c", PROGRAM, str(path)], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr[-2000:]
