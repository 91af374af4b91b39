"""The linear relations between responses that can be seen without solving anything.

The systems are set side by side, and states whose probabilities are the same function of time are merged, whatever
their order and model. Each response is then a polynomial in time plus a vector over the merged states.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from symrel.algebra.atom import Atom, Variable
from symrel.algebra.exact import ONE, ZERO, Exact, exact, total
from symrel.algebra.functions import constant_term
from symrel.algebra.graph import reachable
from symrel.algebra.lumping import Row, alike_in_past
from symrel.algebra.signs import signs_of
from symrel.algebra.time.partial_fractions import kernel
from symrel.algebra.time.response import Response
from symrel.algebra.time.system import System, changed, combined, dot, resting_pole

# Starts are split into single states, and shifts in time carried out, only up to these sizes.
_MOST_SPLIT_STATES = 2000
_LONGEST_SHIFT = 50
# The coordinate of the polynomial part.
_KNOWN = -1


def with_fewer_responses(value: Exact) -> Exact:
    """Write the responses in a value in terms of as few of them as can be told without solving."""
    families: dict[Exact | None, list[Response]] = {}
    for atom in value.functions:
        if isinstance(atom, Response):
            families.setdefault(_family(atom), []).append(atom)
    images: dict[Atom, Exact] = {}
    for atoms in families.values():
        images |= _dependent(atoms, _coordinates(atoms))
    return value.replaced(images)


def _family(atom: Response) -> Exact | None:
    """Continuous responses can all be compared; discrete ones if their times differ by whole numbers."""
    return atom.time - constant_term(atom.time).floor() if atom.discrete else None


@dataclass(frozen=True)
class _Copy:
    """A system from one start, with time in units of `scale`, whose states are numbered from `offset`."""

    system: System
    start: Row
    scale: Exact
    offset: int


def _coordinates(atoms: Sequence[Response]) -> list[dict[int, Exact]]:
    """Return each response as a vector, such that a relation between the vectors holds for the responses."""
    discrete = atoms[0].discrete
    earliest = min((atom.time for atom in atoms), key=constant_term) if discrete else ONE
    if discrete and any(constant_term(atom.time - earliest) > _LONGEST_SHIFT for atom in atoms):
        return [{k: ONE} for k in range(len(atoms))]
    # In continuous time, exp(M t) is exp((M t) 1): responses at different times are compared at one.
    one_time = discrete or len({atom.time for atom in atoms}) == 1
    time = earliest if discrete else atoms[0].time if one_time else ONE
    copies, shares = _copies(atoms, one_time)
    union, start = _side_by_side(copies, discrete)
    block = _equally_likely(union, start)
    depth = 1 + max(atom.integrals for atom in atoms)
    vectors = []
    for atom, share in zip(atoms, shares, strict=True):
        own = atom.signal.reward.items()
        reward = combined(
            (weight * copy.scale**atom.integrals, {copy.offset + i: v for i, v in own if copy.offset + i in block})
            for weight, copy in share
        )
        shift = (atom.time - earliest).integer or 0 if discrete else 0
        known, reward = _deepened(union, start, reward, atom.integrals, depth, shift, time)
        vector = combined((value, {block[state]: ONE}) for state, value in reward.items())
        vectors.append(vector | ({_KNOWN: known} if known else {}))
    return vectors


def _copies(atoms: Sequence[Response], one_time: bool) -> tuple[list[_Copy], list[list[tuple[Exact, _Copy]]]]:
    """Return the copies that are needed, and each response as a combination of them."""
    starts = {atom.signal.start_key: atom.signal for atom in atoms}.values()
    split = len(starts) > 1 and sum(len(s.start) * len(s.system.rows) for s in starts) <= _MOST_SPLIT_STATES
    copies: dict[Hashable, _Copy] = {}
    shares, offset = [], 0
    for atom in atoms:
        signal, scale = atom.signal, ONE if one_time else atom.time
        parts: list[tuple[Hashable, Exact, Row]] = [(signal.start_key, ONE, signal.start)]
        if split:
            parts = [((signal.system, state), weight, {state: ONE}) for state, weight in signal.start.items()]
        for name, _, start in parts:
            if (name, scale) not in copies:
                copies[name, scale] = _Copy(signal.system, start, scale, offset)
                offset += max(signal.system.rows) + 1
        shares.append([(weight, copies[name, scale]) for name, weight, _ in parts])
    return list(copies.values()), shares


def _side_by_side(copies: Sequence[_Copy], discrete: bool) -> tuple[System, Row]:
    rows, start = {}, {}
    for copy in copies:
        for state in reachable(copy.system.rows, copy.start):
            row = copy.system.rows[state]
            scaled = row if copy.scale == 1 else changed(row, copy.scale.__mul__)
            rows[copy.offset + state] = {copy.offset + j: entry for j, entry in scaled.items()}
        start |= {copy.offset + state: weight for state, weight in copy.start.items()}
    return System(rows, discrete), start


def _equally_likely(system: System, start: Row) -> dict[int, int]:
    """Map each state to the first that starts with the same weight, and always receives the same flow."""
    # Leaks lead to a sink, and the start is fed from a source. A rate of their own keeps those two apart.
    sink, source = max(system.rows) + 1, max(system.rows) + 2
    rates = {i: {**row, sink: system.leaks[i]} if i in system.leaks else row for i, row in system.jumps.items()}
    blocks = alike_in_past({**rates, sink: {}, source: {**start, sink: exact(Variable("z", tag="source"))}})
    return {state: block[0] for block in blocks for state in block if state < sink}


def _deepened(
    system: System, start: Row, reward: Row, integrals: int, depth: int, shift: int, time: Exact
) -> tuple[Exact, Row]:
    """Write a response at time + shift as a polynomial plus the `depth`-fold integral of another reward."""
    levels: dict[int, Row] = {integrals: reward}
    for _ in range(shift):
        # One step on, a sum has gained its summand.
        stepped = {k: combined([(ONE, levels.get(k, {})), (ONE, levels.get(k + 1, {}))]) for k in range(1, depth)}
        levels = {0: combined([(ONE, system.applied(levels.get(0, {}))), (ONE, levels.get(1, {}))]), **stepped}
    known, carried = [], {}
    for level in range(min(levels), depth):
        carried = combined([(ONE, carried), (ONE, levels.get(level, {}))])
        known.append(dot(start, carried) * kernel(resting_pole(system.discrete), level, time, system.discrete))
        carried = system.change_in(carried)
    return total(known), carried


def _dependent(atoms: Sequence[Response], vectors: Sequence[dict[int, Exact]]) -> dict[Atom, Exact]:
    """Find, by Gaussian elimination, the responses that are combinations of earlier ones."""
    basis: list[tuple[int, dict[int, Exact], Exact]] = []
    images: dict[Atom, Exact] = {}
    for atom, vector in sorted(zip(atoms, vectors, strict=True), key=lambda pair: len(pair[1])):
        # The vector, without its known part, stands for `meaning`.
        meaning = exact(atom) - vector.pop(_KNOWN, ZERO)
        for pivot, other, other_meaning in basis:
            if pivot in vector:
                multiple = vector[pivot] / other[pivot]
                vector, meaning = combined([(ONE, vector), (-multiple, other)]), meaning - multiple * other_meaning
        # A pivot may vanish on a thin set, where the identity holds by continuity, but on no open one.
        pivots = [k for k, entry in vector.items() if not entry.functions or 0 not in signs_of(entry)]
        if pivots:
            basis.append((min(pivots, key=lambda k: vector[k].size + len(vector[k].atoms)), vector, meaning))
        elif not vector:
            images[atom] = exact(atom) - meaning
    return images
