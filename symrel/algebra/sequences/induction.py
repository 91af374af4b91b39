"""Proving that an expression in running sums is zero, by induction on a size or by a first-order recurrence."""

from collections.abc import Callable
from contextlib import suppress

from symrel.algebra.core.atom import NONNEGATIVE, Variable
from symrel.algebra.core.exact import ZERO, Exact, exact
from symrel.algebra.core.region import SignConstraint
from symrel.algebra.elementary.substitution import substitute
from symrel.algebra.elementary.zero import is_zero
from symrel.algebra.sequences.integers import Lattice, Split, counters_in, is_linear
from symrel.algebra.sequences.sums import Sums
from symrel.algebra.sequences.terms import Running, RunningSum, canonical, is_nonzero, is_regular, shifted, value_at
from symrel.errors import OutOfReachError, UndefinedError

_DEEPEST = 5
_MARKER = Variable("marker", tag="induction")


def proof_of_zero(value: Exact, sums: Sums, region: Lattice, depth: int = 0) -> list[Variable] | None:
    """Prove a value zero wherever it is defined. Return the variables of the inductions that took, or None."""
    value = sums.aligned(value, region).numerator
    if is_zero(value):
        return []
    running: list[Running] = [atom for atom in reversed(value.functions) if isinstance(atom, RunningSum)]
    running = running or [atom for atom in value.functions if isinstance(atom, Running)]
    inside = {x for atom in value.all_functions() if isinstance(atom, Running) for x in atom.term.variables}
    if depth < _DEEPEST and is_regular(value, region):
        for downward in (False, True) if not depth else (False,):
            for atom in running[:3]:
                for variable in sorted(counters_in(atom.end) - inside, key=lambda one: one.key):
                    with suppress(Split, OutOfReachError, UndefinedError):
                        method = _downward if downward else _by_induction
                        if (proof := method(value, atom, variable, sums, region, depth)) is not None:
                            return proof
    return None


def _downward(
    value: Exact, atom: Running, variable: Variable, sums: Sums, region: Lattice, depth: int
) -> list[Variable] | None:
    """Count a variable from its upper bound, and go on by induction."""
    bounds = (
        constraint.value
        for constraint in region.constraints
        if is_linear(constraint.value) and constraint.signs == NONNEGATIVE
    )
    if (gap := next((form for form in bounds if form.partial(variable) == -1), None)) is None:
        return None
    if not isinstance(turned := shifted(exact(atom), variable, gap).atom, Running):
        return None
    return _by_induction(shifted(value, variable, gap), turned, variable, sums, _put(region, variable, gap), depth)


def _put(region: Lattice, variable: Variable, image: Exact) -> Lattice:
    """Return the region of the points that are in another once a linear form stands for a variable."""
    constraints = tuple(
        SignConstraint(substitute(constraint.value, {variable: image}), constraint.signs)
        for constraint in region.constraints
    )
    return Lattice(constraints).at_least(image)


def _by_induction(
    value: Exact, atom: Running, variable: Variable, sums: Sums, region: Lattice, depth: int
) -> list[Variable] | None:
    """With v = a S + b, and a nowhere zero: v is zero if it is at the start, and a(n) v(n + 1) = a(n + 1) v(n)."""
    n, slope = exact(variable), value.partial(atom)
    bounds = [constraint for constraint in region.constraints if variable in constraint.value.variables]
    if atom in slope.atoms or not all(
        is_linear(constraint.value) and constraint.signs == NONNEGATIVE for constraint in bounds
    ):
        return None
    if not isinstance(atom, RunningSum):
        # A product grows by a factor, which cancels in the step only if it counts as a part of a.
        slope *= exact(atom)
    stepping = region.at_least(*(substitute(constraint.value, {variable: n + 1}) for constraint in bounds))
    if not is_nonzero(slope, stepping):
        return None
    step = slope * shifted(value, variable, n + 1) - shifted(slope, variable, n + 1) * value
    proof = proof_of_zero(step, sums, stepping, depth + 1)
    if proof is None:
        return None
    starts = first_values(value, variable, region)
    if starts is None or any(proof_of_zero(first, sums, edge, depth + 1) is None for first, edge in starts):
        return None
    return [variable, *proof]


def _edges(variable: Variable, region: Lattice) -> list[tuple[Exact, Lattice]] | None:
    """Return the points that have no predecessor, which lie on the lower bounds of a variable: its value, and where."""
    n, found = exact(variable), []
    for form in (n, *(constraint.value for constraint in region.constraints if variable in constraint.value.variables)):
        rise = form.partial(variable).integer or 0
        if rise > 1:
            return None
        if rise == 1 and 0 in region.signs(form):
            found.append((n - form, _put(region, variable, n - form)))
    return found


def first_values(value: Exact, variable: Variable, region: Lattice) -> list[tuple[Exact, Lattice]] | None:
    """Return a value at the points that have no predecessor, or None if it may not be regular there."""
    if (edges := _edges(variable, region)) is None:
        return None
    found = []
    for start, edge in edges:
        if (first := value_at(value, variable, start, edge)) is None:
            return None
        found.append((first, edge))
    return found


def has_no_end(variable: Variable, region: Lattice) -> bool:
    """Say whether a variable is only bounded below, so that each point has its successor in the region."""
    bounds = [constraint for constraint in region.constraints if variable in constraint.value.variables]
    return all(is_linear(one.value) and one.signs == NONNEGATIVE and one.value.partial(variable) == 1 for one in bounds)


def proof_by_recurrence(
    value: Exact, afresh: Callable[[Exact, Lattice], Exact], variable: Variable, sums: Sums, region: Lattice
) -> list[Variable] | None:
    """Prove v(n) = 0 with n in its terms, by creative telescoping: v(n + 1) = c(n) v(n), and v starts at 0.

    `afresh` works the value out at another size, with the same `sums`, which telescope the next into this one.
    """
    if not has_no_end(variable, region):
        return None
    both = sums.aligned(afresh(exact(variable) + 1, region) + exact(_MARKER) * value, region)
    value, following = both.partial(_MARKER), substitute(both, {_MARKER: ZERO})
    atoms = [atom for atom in value.functions if isinstance(atom, RunningSum) and variable in atom.term.variables]
    if not atoms:
        return None
    multiple = canonical(following.partial(atoms[0]) / value.partial(atoms[0]))
    if not all(is_regular(one, region) for one in (value, following, multiple)):
        return None
    proof, edges = proof_of_zero(following - multiple * value, sums, region), _edges(variable, region)
    if proof is None or edges is None:
        return None

    def starts_at_zero(start: Exact, edge: Lattice) -> bool:
        first = value_at(value, variable, start, edge)
        if first is None or proof_of_zero(first, sums, edge) is not None:
            return first is not None
        return proof_of_zero(afresh(start, edge), sums, edge) is not None

    return [variable, *proof] if all(starts_at_zero(*one) for one in edges) else None
