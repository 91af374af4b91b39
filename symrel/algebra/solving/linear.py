"""The choice between elimination and tearing, for a sparse linear system of integers or polynomials."""

from collections.abc import Mapping, Sequence

from flint import fmpz

from symrel.algebra.solving.fraction_free import SINGULAR, Entry, Equation, eliminate, substitute
from symrel.algebra.solving.graph import strong_components
from symrel.algebra.solving.numeric import solve_numbers
from symrel.algebra.solving.shooting import null_vector
from symrel.errors import UndefinedError

Equations = Mapping[int, Equation]


def solve_by_seeds(equations: Equations, one: Entry) -> dict[int, Entry] | None:
    """Return the numerators of the unknowns, and at -1 their denominator; or None if elimination is the better way."""
    if _is_thin(equations) or len(set().union(*equations.values())) <= len(equations):
        return None
    values = solve_numbers(equations) if isinstance(one, fmpz) else null_vector(equations, one)
    if values is not None and not values.get(-1):
        raise UndefinedError(SINGULAR)
    return values


def solve_by_elimination(equations: Equations, one: Entry) -> dict[int, Entry]:
    """Return the numerators of the unknowns, and at -1 their denominator."""
    return substitute(reversed(list(eliminate(dict(equations)))), {-1: one}, one)


def weigh_by_elimination(equations: Equations, weights: Equation, count: int, one: Entry) -> Sequence[Entry]:
    """Return a weighted sum of the unknowns for each of so many constant columns, and last their denominator."""
    remaining = dict(equations)
    if len(weights) == 1:
        ((kept, factor),) = weights.items()
    else:
        kept, factor = max(remaining) + 1, one
        remaining[kept] = {**weights, kept: -one}
    for _ in eliminate(remaining, kept):
        pass
    last = remaining[kept]
    if kept not in last:
        raise UndefinedError(SINGULAR)
    return [*(factor * last.get(~k, 0) for k in range(count)), -last[kept]]


def _is_thin(equations: Equations) -> bool:
    """Say whether each strong component is a tree or has few states, so that elimination makes next to no fill."""
    graph = {state: [j for j in row if j >= 0 and j != state] for state, row in equations.items()}
    for component in strong_components(graph, graph):
        if len(component) > 3:
            members = set(component)
            links = {(i, j) if i < j else (j, i) for i in component for j in graph[i] if j in members}
            if len(links) >= len(component):
                return False
    return True
