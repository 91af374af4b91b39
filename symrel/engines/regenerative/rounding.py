"""Measures of a chain whose rates are irrational numbers, bounded by solving a chain with rounded ones.

By the matrix-tree theorem, a long-run mean, a chance of absorption and a mean reward until then are quotients of
polynomials in the rates, with no negative coefficient and of degree at most the number of states. So a small relative
error in each rate gives a small relative error in the measure, however stiff the chain is.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import comb
from typing import TypeVar

from flint import arb, fmpq

from symrel.algebra.core.atom import POSITIVE, Function, Signs
from symrel.algebra.core.balls import sign_by_balls
from symrel.algebra.core.exact import ONE, ZERO, Exact, atoms_of, exact, total
from symrel.algebra.core.infinity import Infinity
from symrel.algebra.elementary.zero import reduced
from symrel.errors import OutOfReachError
from symrel.laws.general import LawAtom
from symrel.models.model import Model, Row

# A closed form that might have more terms than this is not sought for a constant.
_LONGEST = 3000

Result = TypeVar("Result", bound=Exact | Infinity)


def solved(measure: Callable[[Model, Row], Result], name: object, chain: Model, reward: Row) -> Result | Exact:
    """Return one of those measures: in closed form, unless it is a constant whose closed form would be huge.

    `name` tells the measure from any other.
    """
    signs = {state: sign_by_balls(value) for state, value in reward.items()} if _is_unwieldy(chain, reward) else None
    if signs is None or None in signs.values():
        value = measure(chain, reward)
        return reduced(value) if isinstance(value, Exact) else value
    # Whether a measure is infinite or zero depends on the graph alone.
    outline = replace(chain, rates=[dict.fromkeys(row, ONE) for row in chain.rates], initial=_ones(chain.initial))
    result = ZERO
    for sign in (1, -1):
        part = {state: sign * value for state, value in reward.items() if signs[state] == sign}
        rough = measure(outline, _ones(part))
        if isinstance(rough, Infinity):
            return rough
        if rough and (part or (sign == 1 and not reward)):
            result += sign * exact(Rounded(measure, name, chain, part))
    return result


def _ones(row: Row) -> Row:
    return dict.fromkeys(row, ONE)


def _is_unwieldy(chain: Model, reward: Row) -> bool:
    values = [value for row in (*chain.rates, chain.initial, reward) for value in row.values()]
    atoms = atoms_of(values)
    if comb(sum(map(bool, chain.rates)) + len(atoms), len(atoms)) <= _LONGEST or any(atom.variables for atom in atoms):
        return False
    return not any(isinstance(inner, LawAtom) for atom in atoms for inner in exact(atom).all_functions())


class Rounded(Function):
    """A positive measure of a chain without variables. The operands are its rates, its start and the reward."""

    def __init__(self, measure: Callable[[Model, Row], Exact | Infinity], name: object, chain: Model, reward: Row):
        self._measure, self._chain, self._rows = measure, chain, [*chain.rates, chain.initial, reward]
        values = (value for row in self._rows for value in row.values())
        super().__init__(*values, label=(name, *(tuple(row) for row in self._rows)))

    def rebuilt(self, operands: Sequence[Exact]) -> Exact:
        return exact(self)

    def signs(self, signs_of: Callable[[Exact], Signs]) -> Signs:
        return POSITIVE

    def ball(self, enclose: Callable[[Exact], arb]) -> arb:
        balls = {value: enclose(value) for value in dict.fromkeys(self.operands)}
        if not all(ball > 0 for ball in balls.values()):
            return arb.nan()
        error = max((ball.rad() / ball.mid()).abs_upper() for ball in balls.values())
        rounded = {value: _middle(ball) if value.atoms else value for value, ball in balls.items()}
        *rates, initial, reward = ({state: rounded[value] for state, value in row.items()} for row in self._rows)
        mass = total(initial.values())
        initial = {state: chance / mass for state, chance in initial.items()}
        value = self._measure(replace(self._chain, rates=rates, initial=initial), reward)
        assert isinstance(value, Exact)
        spread = ((1 + error) / (1 - error)) ** (len(rates) + 2)
        return enclose(value) * spread.union(1 / spread)

    def unfolded(self) -> Exact:
        raise OutOfReachError("the closed form would be too long")

    def __repr__(self) -> str:
        return "a constant with so many terms"


def _middle(ball: arb) -> Exact:
    mantissa, exponent = ball.mid().man_exp()
    return exact(mantissa * fmpq(2) ** int(exponent))
