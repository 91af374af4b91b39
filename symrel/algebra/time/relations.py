"""The linear relations between responses that can be seen without solving anything.

The systems are set side by side, and states whose probabilities are the same function of time are merged, whatever
their order and model. Each response is then a polynomial in time plus a vector over the merged states.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from symrel.algebra.core.atom import Atom, Variable
from symrel.algebra.core.exact import ONE, ZERO, Exact, exact, total
from symrel.algebra.core.signs import signs_of
from symrel.algebra.elementary.functions import constant_term
from symrel.algebra.solving.graph import reachable
from symrel.algebra.solving.lumping import Row, alike_in_past
from symrel.algebra.time.partial_fractions import kernel
from symrel.algebra.time.response import Response
from symrel.algebra.time.system import LinearSystem, changed, combined, dot, resting_pole

# Starts are split into single states, and shifts in time carried out, only up to these sizes.
_MOST_SPLIT_STATES = 2000
_LONGEST_SHIFT = 50
# Elimination with longer pivots than this would amount to solving the system.
_LONGEST_PIVOT = 12

# A vector over the merged states, and the value that it stands for.
_Reading = tuple[dict[int, Exact], Exact]


def with_fewer_responses(value: Exact) -> Exact:
    """Write the responses in a value in terms of as few of them as can be told without solving.

    >>> from symrel.algebra.time.response import response
    >>> from symrel.algebra.time.system import Signal
    >>> chain, t = LinearSystem({0: {0: -ONE, 1: ONE}, 1: {}}), exact(Variable("t"))
    >>> with_fewer_responses(total(response(Signal(chain, {0: ONE}, {state: ONE}), t) for state in (0, 1)))
    1
    """
    families: dict[Exact | None, list[Response]] = {}
    for atom in value.functions:
        if isinstance(atom, Response):
            families.setdefault(_family(atom), []).append(atom)
    for atoms in families.values():
        constants, readings = _readings(atoms)
        rest = _without_sum(value, atoms, constants, readings)
        value = value.replaced(_dependent(atoms, constants, readings)) if rest is None else rest
    return value


def _family(atom: Response) -> Exact | None:
    """Continuous responses can all be compared; discrete ones if their times differ by whole numbers."""
    return atom.time - constant_term(atom.time).floor() if atom.discrete else None


@dataclass(frozen=True)
class _Copy:
    """A system from one start, with time in units of `scale`, whose states are numbered from `offset`."""

    system: LinearSystem
    start: Row
    scale: Exact
    offset: int


def _readings(atoms: Sequence[Response]) -> tuple[list[_Reading], list[_Reading]]:
    """Return a reading of the total probability of each closed system, and one of each response."""
    discrete = atoms[0].discrete
    time = min((atom.time for atom in atoms), key=constant_term)
    shifts = [((atom.time - time).integer or 0) if discrete else 0 for atom in atoms]
    if max(shifts) > _LONGEST_SHIFT:
        return [], [({k: ONE}, exact(atom)) for k, atom in enumerate(atoms)]
    # In continuous time, exp(M t) is exp((M t) 1), so responses at different times are compared at time 1.
    one_time = discrete or all(atom.time == time for atom in atoms)
    time = time if one_time else ONE
    copies, shares = _copies(atoms, one_time)
    union, start = _side_by_side(copies, discrete)
    block, depth = _equally_likely(union, start), max(atom.integrals for atom in atoms)

    def merged(reward: Row) -> dict[int, Exact]:
        return combined((value, {block[state]: ONE}) for state, value in reward.items())

    constants, readings = [], []
    for copy in copies:
        ones = {copy.offset + state: ONE for state in copy.system.rows if copy.offset + state in block}
        if union.leaks.keys().isdisjoint(ones):
            constants.append((merged(ones), dot(start, ones) * kernel(resting_pole(discrete), depth, time, discrete)))
    for atom, share, shift in zip(atoms, shares, shifts, strict=True):
        own = atom.signal.reward.items()
        reward = combined(
            (weight * copy.scale**atom.integrals, {copy.offset + i: v for i, v in own if copy.offset + i in block})
            for weight, copy in share
        )
        known, deep = _deepened(union, start, _shifted(union, {atom.integrals: reward}, shift), depth, time)
        readings.append((merged(deep), exact(atom) - known))
    return constants, readings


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


def _side_by_side(copies: Sequence[_Copy], discrete: bool) -> tuple[LinearSystem, Row]:
    rows: dict[int, Row] = {}
    start: dict[int, Exact] = {}
    for copy in copies:
        for state in reachable(copy.system.rows, copy.start):
            row = copy.system.rows[state]
            scaled = row if copy.scale == 1 else changed(row, copy.scale.__mul__)
            rows[copy.offset + state] = {copy.offset + j: entry for j, entry in scaled.items()}
        start |= {copy.offset + state: weight for state, weight in copy.start.items()}
    return LinearSystem(rows, discrete), start


def _equally_likely(system: LinearSystem, start: Row) -> dict[int, int]:
    """Map each state to the first that starts with the same weight, and always receives the same flow."""
    # Leaks lead to a sink, and the start is fed from a source. A rate of their own keeps those two apart.
    sink, source = max(system.rows) + 1, max(system.rows) + 2
    rates = {i: {**row, sink: system.leaks[i]} if i in system.leaks else row for i, row in system.jumps.items()}
    blocks = alike_in_past({**rates, sink: {}, source: {**start, sink: exact(Variable("z", tag="source"))}})
    return {state: block[0] for block in blocks for state in block if state < sink}


def _shifted(system: LinearSystem, levels: dict[int, Row], steps: int) -> dict[int, Row]:
    """Take steps into the rewards of a discrete response, given for each number of times that it is summed."""
    for _ in range(steps):
        # One step on, a sum has gained its summand.
        own = {k: system.applied(reward) if k == 0 else reward for k, reward in levels.items()}
        levels = {k: combined([(ONE, own.get(k, {})), (ONE, levels.get(k + 1, {}))]) for k in range(max(levels) + 1)}
    return levels


def _deepened(system: LinearSystem, start: Row, levels: dict[int, Row], depth: int, time: Exact) -> tuple[Exact, Row]:
    """Write a sum of integrals of responses as a polynomial plus one `depth`-fold integral."""
    known, carried = ZERO, levels[min(levels)]
    for level in range(min(levels), depth):
        known += dot(start, carried) * kernel(resting_pole(system.discrete), level, time, system.discrete)
        carried = combined([(ONE, system.change_in(carried)), (ONE, levels.get(level + 1, {}))])
    return known, carried


class _Basis:
    """Readings in echelon form."""

    def __init__(self, readings: Sequence[_Reading]) -> None:
        self._rows: list[tuple[int, dict[int, Exact], Exact]] = []
        for reading in readings:
            self.add(reading)

    def add(self, reading: _Reading) -> Exact | None:
        """Take in a reading. If it depends on the earlier ones, return the value that is therefore zero."""
        vector, meaning = reading
        for pivot, other, other_meaning in self._rows:
            if pivot in vector:
                multiple = vector[pivot] / other[pivot]
                vector, meaning = combined([(ONE, vector), (-multiple, other)]), meaning - multiple * other_meaning
        # A pivot may vanish on a thin set, where an identity holds by continuity, but on no open one.
        pivots = [k for k, v in vector.items() if v.size <= _LONGEST_PIVOT and not (v.functions and 0 in signs_of(v))]
        if pivots:
            self._rows.append((min(pivots, key=lambda k: vector[k].size + len(vector[k].atoms)), vector, meaning))
        return None if vector else meaning


def _without_sum(
    value: Exact, atoms: Sequence[Response], constants: list[_Reading], readings: list[_Reading]
) -> Exact | None:
    """Return what is left of a value that is linear in the responses, if they all cancel."""
    weights = [value.partial(atom) for atom in atoms]
    if any(atom in weight.atoms for weight in weights for atom in atoms):
        return None
    pairs = list(zip(weights, readings, strict=True))
    vector = combined((weight, vector) for weight, (vector, _) in pairs)
    zero = _Basis(constants).add((vector, total(weight * meaning for weight, (_, meaning) in pairs)))
    return None if zero is None else value - zero


def _dependent(atoms: Sequence[Response], constants: list[_Reading], readings: list[_Reading]) -> dict[Atom, Exact]:
    """Find the responses that are combinations of simpler ones."""
    basis = _Basis(constants)
    pairs = sorted(zip(atoms, readings, strict=True), key=lambda pair: sum(v.size for v in pair[1][0].values()))
    return {atom: exact(atom) - zero for atom, reading in pairs if (zero := basis.add(reading)) is not None}
