"""Signs that a method of calculus may rely on."""

from symrel.algebra.core.atom import NEGATIVE, NONNEGATIVE, POSITIVE, Signs
from symrel.algebra.core.exact import Exact
from symrel.algebra.core.region import EVERYWHERE, Region, SignConstraint
from symrel.algebra.elementary.zero import is_zero, sign_of_constant
from symrel.algebra.inequalities.goal import Analysis
from symrel.algebra.inequalities.prove import Proof, prove_or_refute
from symrel.errors import OutOfReachError

# One formula may need many signs, so each gets little time.
_SECONDS = 1.5
_LONGEST = 400


class UncertainSignError(OutOfReachError):
    """A result depends on the sign of `test`, so it may be in reach for each sign apart."""

    def __init__(self, cause: str, test: Exact) -> None:
        super().__init__(cause)
        self.test = test

    @property
    def can_split(self) -> bool:
        """Whether the test is a rational function of parameters, by which their domain can be split."""
        return bool(self.test.atoms) and not self.test.functions and not any(x.tag for x in self.test.variables)

    def __reduce__(self) -> tuple[type[OutOfReachError], tuple[object, ...]]:
        return OutOfReachError, (self.cause, self.place)


def has_signs(value: Exact, signs: Signs, region: Region = EVERYWHERE) -> bool:
    """Say whether a value is certain to keep to these signs on the region.

    >>> from symrel.algebra.core.atom import Variable
    >>> from symrel.algebra.core.exact import exact
    >>> a, b, c = (exact(Variable(name)) for name in "abc")
    >>> has_signs((a + b + c) ** 2 - 4 * a * b, POSITIVE), has_signs(a - b, POSITIVE)
    (True, False)
    """
    if not value.variables:
        return sign_of_constant(value) in signs
    possible = region.signs(value)
    if possible <= signs or not possible & signs or value.size > _LONGEST:
        return possible <= signs
    settled = value.settled_signs = value.settled_signs or {}
    if (signs, region) not in settled:
        if _by_completed_square(value, signs, region):
            return True
        if (found := prove_or_refute(SignConstraint(value, signs), region, _SECONDS, Analysis())) is None:
            return False  # The time may have run out, so this is not kept.
        settled[signs, region] = isinstance(found, Proof)
    return settled[signs, region]


def _by_completed_square(value: Exact, signs: Signs, region: Region) -> bool:
    """Show that a quadratic in some atom has no change of sign, as the discriminants of chains often allow."""
    if not signs >= POSITIVE or not region.signs(value.denominator) <= NONNEGATIVE:
        return False
    for atom in value.atoms:
        if len(coefficients := value.numerator.coefficients(atom)) == 3:
            c, b, a = coefficients
            if region.signs(a) == POSITIVE and region.signs(4 * a * c - b * b) <= signs - NEGATIVE:
                return True
    return False


def certain_sign(value: Exact, region: Region = EVERYWHERE) -> int | None:
    """Return the one sign that a value has on the whole region, or None if it is not certain to have just one."""
    if is_zero(value):
        return 0
    return next((min(signs) for signs in (POSITIVE, NEGATIVE) if has_signs(value, signs, region)), None)
