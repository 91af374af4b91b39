"""Exported Python has the special functions to ten digits and more, also in their tails."""

import mpmath
import pytest

from tests.report.exports.test_python import exported

REFERENCES = {
    "lowergamma(a, b)": lambda a, x: mpmath.gammainc(a, 0, x),
    "uppergamma(x, b)": lambda x, a: mpmath.gammainc(a, x),
    "erf(x)": mpmath.erf,
    "erfc(x)": mpmath.erfc,
    "Phi(x)": mpmath.ncdf,
    "LambertW(x)": mpmath.lambertw,
    "arctan(x)": mpmath.atan,
}
LINE = [(-20,), (-0.3,), (0,), (1e-30,), (0.7,), (5,), (25,), (1e6,)]
POINTS = {
    "lowergamma(a, b)": [(0.3, 1e-20), (0.3, 2), (2.5, 0), (50, 30), (1.5, 1e5), (120, 700)],
    "uppergamma(x, b)": [(1e-9, 0.3), (2, 0), (0.01, -2), (3, -1.5), (100, 2.5), (600, 0.5), (30, 50)],
    "LambertW(x)": [(-0.36787944,), *LINE[1:], (1e300,)],
}


@pytest.mark.parametrize("formula", REFERENCES)
def test_values(formula):
    function = exported({"f": formula})["f"]
    for point in POINTS.get(formula, LINE):
        with mpmath.workdps(40):
            expected = float(REFERENCES[formula](*(mpmath.mpf(str(one)) for one in point)))
        assert function(*point) == pytest.approx(expected, rel=1e-12, abs=0), point


def test_outside_the_domain():
    with pytest.raises(ValueError, match="domain"):
        exported({"f": "LambertW(x)"})["f"](-1)
