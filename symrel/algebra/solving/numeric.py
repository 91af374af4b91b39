"""Solving a sparse system of whole numbers exactly, one strong component at a time.

A large component is torn, so that only its seeds go to FLINT's dense solver, which lifts p-adically.
"""

from collections.abc import Mapping

from flint import fmpq, fmpq_mat, fmpq_poly, fmpz

from symrel.algebra.solving.fraction_free import SINGULAR, Equation, substitute
from symrel.algebra.solving.graph import strong_components
from symrel.algebra.solving.tearing import Tearing, tear
from symrel.errors import UndefinedError

_DENSE_STATES = 30


def solve_numbers(equations: Mapping[int, Equation]) -> dict[int, fmpz]:
    """Return the numerators of the unknowns, and at -1, the column of the constant terms, their denominator.

    >>> solve_numbers({0: {0: fmpz(-3), 1: fmpz(1), -1: fmpz(1)}, 1: {0: fmpz(1), 1: fmpz(-2)}})
    {-1: 5, 0: 2, 1: 1}
    """
    values = {-1: (fmpz(1), fmpz(1))}
    for component in strong_components({state: row.keys() - {-1} for state, row in equations.items()}, equations):
        constants = {state: _known_part(equations[state], values) for state in component}
        below = _common_multiple({constant.q for constant in constants.values()})
        part = {state: {j: entry for j, entry in equations[state].items() if j not in values} for state in component}
        for state, constant in constants.items():
            if constant:
                part[state][-1] = constant.p * (below / constant.q)
        tops = _solve_component(part)
        below *= tops.pop(-1)
        values.update((state, (top, below)) for state, top in tops.items())
    bottoms = {bottom for _, bottom in values.values()}
    common = _common_multiple(bottoms)
    scales = {bottom: common / bottom for bottom in bottoms}
    return {state: top * scales[bottom] for state, (top, bottom) in values.items()}


def _known_part(equation: Equation, values: Mapping[int, tuple[fmpz, fmpz]]) -> fmpq:
    return sum((fmpq(entry * values[j][0], values[j][1]) for j, entry in equation.items() if j in values), fmpq())


def _common_multiple(numbers: set[fmpz]) -> fmpz:
    common = fmpz(1)
    for number in sorted(numbers, reverse=True):
        if common % number:
            common = common.lcm(number)
    return common


def _solve_component(equations: Mapping[int, Equation]) -> dict[int, fmpz]:
    if len(equations) <= _DENSE_STATES:
        return _solve_dense(list(equations), [[row.get(j, 0) for j in (*equations, -1)] for row in equations.values()])
    # The constant terms may be long, and are kept out of the search for seeds.
    square = {state: {j: entry for j, entry in row.items() if j >= 0} for state, row in equations.items()}
    tearing = tear(square, {state: {j: 1.5 * (j == state) for j in row} for state, row in square.items()})
    for state, row in equations.items():
        square[state].update(row)
    return substitute(tearing.steps, _solve_dense(tearing.seeds, _core(tearing)), fmpz(1))


def _core(tearing: Tearing) -> list[list[fmpz]]:
    """Return the equations for the seeds. A polynomial serves as a vector over one denominator."""
    columns = [*tearing.seeds, -1]
    forms = {seed: fmpq_poly([1]).left_shift(k) for k, seed in enumerate(columns)}

    def combination(equation: Equation) -> fmpq_poly:
        return sum((forms[j] * entry for j, entry in equation.items() if j in forms), fmpq_poly())

    for unknown, equation in tearing.steps:
        forms[unknown] = combination(equation) / -equation[unknown]
    rows = [combination(equation).numer().coeffs() for equation in tearing.residuals]
    return [row + [fmpz()] * (len(columns) - len(row)) for row in rows]


def _solve_dense(unknowns: list[int], rows: list[list[fmpz]]) -> dict[int, fmpz]:
    if len(rows) != len(unknowns):
        raise UndefinedError(SINGULAR)
    if not rows:
        return {-1: fmpz(1)}
    try:
        solution = fmpq_mat([row[:-1] for row in rows]).solve(fmpq_mat([[-row[-1]] for row in rows]))
    except ZeroDivisionError:
        raise UndefinedError(SINGULAR) from None
    tops, bottom = solution.numer_denom()
    return {-1: bottom, **dict(zip(unknowns, tops.entries(), strict=True))}
