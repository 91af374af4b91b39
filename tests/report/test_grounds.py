"""A claim that names a size, and is checked at its default only, says so."""

import pytest

from symrel.formula.printers.plain import plain_text
from symrel.report.grounds import default_sizes
from tests.support.command import run_symrel
from tests.support.documents import claims, read, saved

SIZES = "sizes = { n = 2, m = 5 }\nparameters = { a = 'positive' }\n"


@pytest.mark.parametrize(
    ("claim", "expected"),
    [
        ("a^n = a*a", {"n": "2"}),
        ("a = a", {}),
        ("printed = 'a^n > 0'\neach = 'n in 1..m'", {"m": "5"}),
        ("printed = 'a^n > 0'\nat = { n = 'm' }", {"m": "5"}),
        ("sum(n, n in 1..m) = 15", {"m": "5"}),
        ("limit(1/n, n, inf) = 0", {}),
    ],
)
def test_the_sizes_that_only_look_general(claim, expected):
    document = read(SIZES + claims(claim))
    found = default_sizes(document.claims[0], document.spec.declarations.sizes)
    assert {str(name): plain_text(value) for name, value in found.items()} == expected


def test_the_terminal_and_the_sheet_say_so(tmp_path):
    path = saved(tmp_path, SIZES + claims("n + n = n^2"))
    assert "only at the default: n = 2" in run_symrel("check", path).stdout
    run_symrel("report", path, "--to", "tex", "--out", tmp_path)
    assert r"\verdict{proved}\enspace at $n = 2$" in (tmp_path / "paper.tex").read_text()
