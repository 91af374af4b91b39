"""Where a ranking flips: the points at which the two sides of a refuted inequality cross."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from symrel.algebra.core.atom import Variable
from symrel.algebra.core.exact import Exact
from symrel.algebra.core.region import EVERYWHERE, Region, SignConstraint
from symrel.algebra.elementary.substitution import substitute
from symrel.algebra.inequalities.prove import crossings
from symrel.claims.cases import cases_where
from symrel.claims.comparison import requirements
from symrel.claims.witness import Witness
from symrel.errors import SymrelError

_MOST_PARAMETERS = 4
_MOST_HINTS = 2
_SECONDS = 1.0


def break_even_points(witness: Witness) -> Iterator[str]:
    """Say where the sides cross along one parameter, with the others as in the counterexample."""
    scope = witness.scope
    if witness.link.operators[0] in "=~" or scope.point is None or witness.requirement.entry is not None:
        return
    point = {variable: scope.point(variable) for variable in sorted(scope.trace.open, key=lambda one: one.key)}
    values = {variable: value for variable, value in point.items() if value is not None}
    hints = (_along(variable, values, witness) for variable in islice(values, _MOST_PARAMETERS))
    yield from islice(filter(None, hints), _MOST_HINTS)


def _along(variable: Variable, point: dict[Variable, Exact], witness: Witness) -> str:
    others = {other: value for other, value in point.items() if other != variable}
    found: list[str] = []
    with suppress(SymrelError):
        scope = witness.scope.assuming(EVERYWHERE, others.get)
        (requirement,) = requirements(witness.link, scope)
        for case in cases_where(witness.instance.claim.where, scope.afresh()):
            constraints = (
                SignConstraint(substitute(one.value, others), one.signs)
                for one in (*case.region.constraints, *scope.trace.constraints)
            )
            found += (
                []
                if case.fixed
                else crossings(requirement.constraint.value, variable, Region(tuple(constraints)), _SECONDS)
            )
    values = [str(witness.instance), *(f"{one.name} = {value}" for one, value in others.items())]
    fixed = ", ".join(filter(None, [*values, *(f"{name} as in the counterexample" for name in witness.tried_laws)]))
    where = " and ".join(dict.fromkeys(found))
    return f"the two sides cross at {variable.name} = {where}" + (f", for {fixed}" if fixed else "") if found else ""
