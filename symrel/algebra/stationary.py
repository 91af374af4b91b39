"""The stationary law of an irreducible chain."""

from symrel.algebra.elimination import solve_from
from symrel.algebra.exact import ONE, Exact
from symrel.algebra.lumping import Rates, Row


class Stationary:
    """The long-run behaviour of an irreducible chain without self-loops."""

    def __init__(self, rates: Rates) -> None:
        self._rates = rates

    def mean(self, reward: Row) -> Exact:
        """Return the long-run mean of a reward, as that of a cycle over the length of a cycle."""
        home = min(self._rates)
        rates = {state: {j: rate for j, rate in row.items() if j != home} for state, row in self._rates.items()}
        leaving = {state: row[home] for state, row in self._rates.items() if home in row} or {home: ONE}
        earned, time = solve_from(rates, leaving, {home: ONE}, [reward, dict.fromkeys(rates, ONE)])
        return earned / time

    def law(self) -> dict[int, Exact]:
        """Return the probability of each state."""
        return {state: self.mean({state: ONE}) for state in self._rates}
