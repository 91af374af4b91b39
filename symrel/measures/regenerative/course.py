"""A function of time that is known only by its Laplace transform."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from enum import StrEnum
from typing import Any

from symrel.algebra.atom import NEGATIVE, POSITIVE, Function, Variable
from symrel.algebra.exact import ZERO, Exact, exact
from symrel.algebra.infinity import Infinity
from symrel.algebra.region import EVERYWHERE
from symrel.algebra.signs import signs_of
from symrel.errors import OutOfReachError, UndefinedError

# The argument of the transform. It is bound by the atom that holds it.
S = Variable("s", tag="course")


class Ending(StrEnum):
    """What the structure of a model tells of a measure as time goes on."""

    FADES = "fades"  # It tends to 0, and its integral converges.
    SETTLES = "settles"
    UNKNOWN = "unknown"  # With fixed durations it may swing for ever.


class Course(Function):
    """A function f, for `order` 0; its integral from 0 for -1; its derivative for 1, with an impulse at each jump.

    The operands are the transform of f in `S`, f(0), the time average of f, and the time.
    """

    def __init__(self, operands: Sequence[Exact], order: int, ending: Ending) -> None:
        super().__init__(*operands, label=(order, ending))
        self.variables -= {S}
        self.order, self.ending = order, ending

    @property
    def time(self) -> Exact:
        """The time at which the function is taken."""
        return self.operands[-1]

    @property
    def image(self) -> Exact:
        """The Laplace transform of the atom, in `S`."""
        transformed, start, *_ = self.operands
        return exact(S) * transformed - start if self.order == 1 else exact(S) ** self.order * transformed

    def rebuilt(self, operands: Sequence[Exact]) -> Exact:
        return course(operands, self.order, self.ending)

    def derivative(self, slopes: Sequence[Exact]) -> Exact:
        *by_parameter, by_time = slopes
        slope = course([*by_parameter, self.time], self.order, Ending.UNKNOWN)
        if not by_time:
            return slope
        if self.order == 1:
            raise OutOfReachError("with a general duration, a measure may have no second derivative in time")
        return slope + by_time * course(self.operands, self.order + 1, self.ending)

    def transform(self, s: Exact) -> Exact:
        """Return the Laplace transform at s."""
        from symrel.algebra.analysis.limit import continued

        return continued(self.image, S, s, EVERYWHERE)

    def as_sympy(self, write: Callable[[Exact], Any]) -> Any:
        """Return the atom as a SymPy expression: an inverse transform that is left as it is."""
        from sympy import Dummy, InverseLaplaceTransform, Subs

        image, s, time, t = write(self.image), write(exact(S)), write(self.time), Dummy("t", positive=True)
        if time.is_Symbol and time not in image.free_symbols:
            return InverseLaplaceTransform(image, s, time, None)
        return Subs(InverseLaplaceTransform(image, s, t, None), t, time)

    def long_run(self) -> Exact | Infinity:
        """Return the limit as time goes on."""
        average = self.operands[2]
        if self.order == 0 and self.ending is not Ending.UNKNOWN:
            return average
        if self.order == -1 and self.ending is Ending.FADES:
            return Course(self.operands, 0, self.ending).transform(ZERO)
        if self.order == -1 and signs_of(average) in (POSITIVE, NEGATIVE):
            return Infinity(min(signs_of(average)))
        raise OutOfReachError("whether this measure has a limit in time may depend on the law of a duration")

    def is_integrable(self) -> bool:
        """Say whether its integral, times any power of the time, is certain to converge absolutely."""
        return self.order == 0 and self.ending is Ending.FADES

    def unfolded(self) -> Exact:
        raise OutOfReachError(f"there is no closed form for {self!r}")

    def __repr__(self) -> str:
        return "a measure in time under a law that is not of phase type, only for its Laplace transform"


def course(operands: Sequence[Exact], order: int, ending: Ending) -> Exact:
    """Return the value of a `Course`, which is in closed form at time 0 and where the transform is rational."""
    transformed, start, _, time = operands
    if signs_of(time) == NEGATIVE:
        raise UndefinedError("a time cannot be negative")
    if not transformed or (not time and order < 1):
        return start if order == 0 else ZERO
    atom = Course(operands, order, ending)
    from symrel.algebra.laplace import inverse_laplace
    from symrel.measures.regenerative.delays import by_steps

    if any(S in function.variables for function in transformed.functions):
        with suppress(OutOfReachError):
            if time and order < 1:
                return by_steps(atom.image, S, time)
        return exact(atom)
    return inverse_laplace(atom.image, S, time)
