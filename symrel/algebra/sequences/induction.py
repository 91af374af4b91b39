"""Proving that an expression in running sums is zero: by bringing their ends together, and by induction."""

from collections.abc import Iterator

from symrel.algebra.atom import Atom, Variable
from symrel.algebra.calculus import substitute
from symrel.algebra.exact import ZERO, Exact, exact, total
from symrel.algebra.functions import Exp, exp
from symrel.algebra.region import Fact
from symrel.algebra.sequences.integers import Lattice, Split, counters_in, is_linear
from symrel.algebra.sequences.sums import Sums
from symrel.algebra.sequences.terms import Running, RunningSum, canonical, is_nonzero, is_regular, shifted, value_at
from symrel.algebra.zero import is_zero
from symrel.errors import OutOfReachError, UndefinedError

_FURTHEST = 12
_DEEPEST = 5
_MARKER = Variable("marker", tag="induction")


def aligned(value: Exact, sums: Sums, region: Lattice) -> Exact:
    """Write running sums whose ends are a few steps apart through one of them, or through a known value."""
    value = canonical(value)
    while True:
        atoms = list(dict.fromkeys(_running_sums(value)))
        images = next((found for atom in reversed(atoms) if (found := _moved(atom, atoms, sums, region))), None)
        if images is None:
            return value
        exponentials = [atom for atom in value.functions if isinstance(atom, Exp)]
        value = canonical(value.replaced(images | {a: exp(a.operands[0].replaced(images)) for a in exponentials}))


def _running_sums(value: Exact) -> Iterator[RunningSum]:
    for atom in value.functions:
        if isinstance(atom, RunningSum):
            yield atom
        elif isinstance(atom, Exp):
            yield from _running_sums(atom.operands[0])


def _moved(atom: RunningSum, atoms: list[RunningSum], sums: Sums, region: Lattice) -> dict[Atom, Exact] | None:
    anchors = [anchor for known in sums.sums if known.term == atom.term for anchor in known.anchors]
    lower = [
        (one.end, exact(one)) for one in atoms if one.term == atom.term and ((atom.end - one.end).integer or 0) > 0
    ]
    for end, known in (*anchors, *sorted(lower, key=lambda one: (atom.end - one[0]).integer or 0)):
        steps = (atom.end - end).integer
        if steps is not None and abs(steps) <= _FURTHEST:
            places = range(min(steps, 0) + 1, max(steps, 0) + 1)
            terms = [value_at(atom.term, atom.index, end + place, region) for place in places]
            if all(term is not None for term in terms):
                return {atom: known + (1 if steps > 0 else -1) * total(term for term in terms if term)}
    return None


def proof_of_zero(value: Exact, sums: Sums, region: Lattice, depth: int = 0) -> list[Variable] | None:
    """Prove a value zero wherever it is defined. Return the variables of the inductions that took, or None."""
    value = aligned(value, sums, region).numerator
    if is_zero(value):
        return []
    running = [atom for atom in reversed(value.functions) if isinstance(atom, RunningSum)]
    inside = {x for atom in value.all_functions() if isinstance(atom, Running) for x in atom.term.variables}
    if depth < _DEEPEST and is_regular(value, region):
        for atom in running[:3]:
            for variable in sorted(counters_in(atom.end) - inside, key=lambda one: one.key):
                try:
                    if (proof := _by_induction(value, atom, variable, sums, region, depth)) is not None:
                        return proof
                except (Split, OutOfReachError, UndefinedError):
                    continue
    return None


def _by_induction(
    value: Exact, atom: RunningSum, variable: Variable, sums: Sums, region: Lattice, depth: int
) -> list[Variable] | None:
    """With v = a S + b, and a nowhere zero: v is zero if it is at the start, and a(n) v(n + 1) = a(n + 1) v(n)."""
    n, slope = exact(variable), value.partial(atom)
    bounds = [fact for fact in region.facts if variable in fact.value.variables]
    if atom in slope.atoms or not all(is_linear(fact.value) and fact.signs == {0, 1} for fact in bounds):
        return None
    stepping = region.at_least(*(substitute(fact.value, {variable: n + 1}) for fact in bounds))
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


def first_values(value: Exact, variable: Variable, region: Lattice) -> list[tuple[Exact, Lattice]] | None:
    """Return a value at the points that have no predecessor, which lie on the lower bounds of a variable."""
    n, found = exact(variable), []
    for form in (n, *(fact.value for fact in region.facts if variable in fact.value.variables)):
        rise = form.partial(variable).integer or 0
        if rise > 1:
            return None
        if rise == 1 and 0 in region.signs(form):
            start = {variable: n - form}
            facts = tuple(Fact(substitute(one.value, start), one.signs) for one in region.facts)
            edge = Lattice(facts).at_least(n - form)
            if (first := value_at(value, variable, n - form, edge)) is None:
                return None
            found.append((first, edge))
    return found


def has_no_end(variable: Variable, region: Lattice) -> bool:
    """Say whether a variable is only bounded below, so that each point has its successor in the region."""
    bounds = [fact for fact in region.facts if variable in fact.value.variables]
    return all(is_linear(one.value) and one.signs == {0, 1} and one.value.partial(variable) == 1 for one in bounds)


def proof_by_recurrence(
    value: Exact, following: Exact, variable: Variable, sums: Sums, region: Lattice
) -> list[Variable] | None:
    """Prove a value zero whose sums have the variable in their terms: it starts at 0, and the next is a multiple.

    `following` is the value at the next size, worked out with the same `sums`, which telescope it into this one.
    """
    both = aligned(following + exact(_MARKER) * value, sums, region)
    value, following = both.partial(_MARKER), substitute(both, {_MARKER: ZERO})
    atoms = [atom for atom in value.functions if isinstance(atom, RunningSum) and variable in atom.term.variables]
    if not atoms or not has_no_end(variable, region):
        return None
    multiple = canonical(following.partial(atoms[0]) / value.partial(atoms[0]))
    if not all(is_regular(one, region) for one in (value, following, multiple)):
        return None
    proof, starts = proof_of_zero(following - multiple * value, sums, region), first_values(value, variable, region)
    if proof is None or starts is None or any(proof_of_zero(first, sums, edge) is None for first, edge in starts):
        return None
    return [variable, *proof]
