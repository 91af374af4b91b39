"""The special functions by the names that formulas give them."""

from collections.abc import Callable
from typing import NamedTuple

from symrel.algebra.core.atom import NONNEGATIVE, POSITIVE
from symrel.algebra.core.exact import Exact
from symrel.algebra.core.region import SignConstraint
from symrel.algebra.elementary.gamma import polygamma
from symrel.algebra.special.error_function import erf, erfc, phi
from symrel.algebra.special.incomplete_gamma import beta, lower_gamma, upper_gamma, upper_gamma_domain
from symrel.algebra.special.inverses import arctan, lambert_w, lambert_w_domain


class Definition(NamedTuple):
    """A function of exact arguments, and the conditions on them under which it has a value."""

    value: Callable[..., Exact]
    domain: Callable[..., list[SignConstraint]] = lambda *_: []


SPECIAL_FUNCTIONS = {
    "lowergamma": Definition(lower_gamma, lambda a, x: [SignConstraint(a, POSITIVE), SignConstraint(x, NONNEGATIVE)]),
    "uppergamma": Definition(upper_gamma, upper_gamma_domain),
    "Beta": Definition(beta, lambda a, b: [SignConstraint(a, POSITIVE), SignConstraint(b, POSITIVE)]),
    "polygamma": Definition(polygamma, lambda k, x: [SignConstraint(x, POSITIVE)]),
    "erf": Definition(erf),
    "erfc": Definition(erfc),
    "Phi": Definition(phi),
    "LambertW": Definition(lambert_w, lambert_w_domain),
    "arctan": Definition(arctan),
}
