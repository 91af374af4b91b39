from hypothesis import given, settings, strategies

from symrel.algebra.solving.graph import closed_classes, leading_to, reachable, strong_components

graphs = strategies.lists(strategies.sets(strategies.integers(0, 7), max_size=3), min_size=8, max_size=8)


def closure(rows):
    """Warshall's algorithm."""
    reach = [{i, *row} for i, row in enumerate(rows)]
    for k in range(len(rows)):
        reach = [row | reach[k] if k in row else row for row in reach]
    return reach


@settings(derandomize=True, deadline=None, max_examples=60)
@given(graphs)
def test_components_agree_with_the_transitive_closure(rows):
    reach = closure(rows)
    mutual = {i: sorted(j for j in reach[i] if i in reach[j]) for i in reach[0] | reach[1]}
    components = list(strong_components(rows, [0, 1]))
    assert reachable(rows, [0, 1]) == set(mutual)
    assert leading_to(rows, [2], range(8)) == {i for i in range(8) if 2 in reach[i]}
    assert sorted(components) == [states for i, states in sorted(mutual.items()) if i == states[0]]
    assert all(later[0] not in reach[first[0]] for k, first in enumerate(components) for later in components[k + 1 :])
    assert closed_classes(rows, [0, 1]) == sorted(states for states in components if set(states) == reach[states[0]])


def test_a_long_path_needs_no_recursion():
    assert closed_classes([[min(i + 1, 9999)] for i in range(10_000)], [0]) == [[9999]]
