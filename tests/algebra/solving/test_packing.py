import pytest
from hypothesis import given, settings, strategies

from symrel.algebra.core.exact import ring
from symrel.algebra.solving.minors import cofactors
from symrel.algebra.solving.packing import PackedMatrix

X, Y = ring(2).gens()
ONE = X**0


@pytest.mark.parametrize("entries", [[X, Y, X - 2 * Y], [ONE, X * Y, 3 * X + 1, X**2 - Y]])
@settings(derandomize=True, deadline=None, max_examples=40)
@given(size=strategies.integers(1, 4), data=strategies.data())
def test_bareiss_and_minors_find_the_same_null_vector(entries, size, data):
    columns = list(range(size + 1))
    row = strategies.dictionaries(strategies.sampled_from(columns), strategies.sampled_from(entries), min_size=1)
    rows = [{j: entry * X**j * Y**i for j, entry in data.draw(row).items()} for i in range(size)]
    found, minors = PackedMatrix(rows, columns, ONE).null_vector(), cofactors(rows, columns, ONE)
    assert found in (minors, {j: -minor for j, minor in minors.items()})
    assert not any(sum(entry * found[j] for j, entry in row.items()) for row in rows)
