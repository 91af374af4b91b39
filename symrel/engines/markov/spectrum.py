"""The decay rates of a continuous-time chain: the eigenvalues of -Q, or of its block of up states."""

from symrel.algebra.algebraic.eigenvalues import Spectrum
from symrel.algebra.core.exact import Exact
from symrel.algebra.core.region import Region
from symrel.algebra.time.system import LinearSystem
from symrel.engines.markov.generator import system_of
from symrel.engines.markov.transient import surviving_system
from symrel.errors import InputError, UndefinedError
from symrel.models.model import Model


def decay(model: Model, k: int, region: Region) -> Exact:
    """Return the k-th smallest eigenvalue of -Q that is not zero, with repeats counted.

    >>> from symrel.algebra.core.exact import ONE
    >>> from symrel.algebra.core.region import EVERYWHERE
    >>> unit = Model("unit", False, ["up", "down"], [{1: 2 * ONE}, {0: 5 * ONE}], {0: ONE}, frozenset({0}))
    >>> decay(unit, 1, EVERYWHERE), survival_decay(unit, 1, EVERYWHERE)
    (7, 2)
    """
    return _decay_rate(model, system_of(model), k, region)


def survival_decay(model: Model, k: int, region: Region) -> Exact:
    """Return the same for the block of the up states."""
    return _decay_rate(model, surviving_system(model), k, region)


def _decay_rate(model: Model, system: LinearSystem, k: int, region: Region) -> Exact:
    if system.discrete:
        raise InputError("decay rates are defined in continuous time only")
    if k < 1:
        raise InputError(f"decay rates are counted from 1, so there is no number {k}")
    spectrum = model.once((system, region), lambda: _spectrum(system, region))
    if k > spectrum.count:
        raise UndefinedError(f"there is no decay rate number {k}, as the model has {spectrum.count}")
    return spectrum.smallest(k)


def _spectrum(system: LinearSystem, region: Region) -> Spectrum:
    negated = {i: {j: -entry for j, entry in row.items()} for i, row in system.rows.items()}
    return Spectrum(negated, region, nonzero=True, chain=True)
