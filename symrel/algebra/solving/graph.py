"""Reachability and strong components of a directed graph, given as the successors of each state."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

Graph = Sequence[Collection[int]] | Mapping[int, Collection[int]]


def reachable(rows: Graph, starts: Iterable[int], stops: Collection[int] = ()) -> set[int]:
    """Return the starts and the states that they lead to. A state in `stops` is entered but not left.

    >>> reachable([[1], [2], [3], [], [0]], [0], stops={2})
    {0, 1, 2}
    """
    seen = set(starts)
    waiting = list(seen)
    while waiting:
        state = waiting.pop()
        if state not in stops:
            for successor in rows[state]:
                if successor not in seen:
                    seen.add(successor)
                    waiting.append(successor)
    return seen


def leading_to(rows: Graph, goals: Iterable[int], through: Iterable[int]) -> set[int]:
    """Return the states of `through` from which a path through them ends at a goal, inside or outside."""
    predecessors: dict[int, list[int]] = {state: [] for state in through}
    ends = set(goals)
    last = []
    for state in predecessors:
        for successor in rows[state]:
            if successor in predecessors:
                predecessors[successor].append(state)
        if state in ends or not ends.isdisjoint(rows[state]):
            last.append(state)
    return reachable(predecessors, last)


def strong_components(rows: Graph, starts: Iterable[int]) -> Iterator[list[int]]:
    """Yield the strong components within reach, each after all those that it leads to, by Tarjan's method."""
    finished = len(rows)
    low: dict[int, int] = {}
    open_states: list[int] = []
    for start in starts:
        if start in low:
            continue
        low[start] = 0
        open_states.append(start)
        path = [(start, 0, iter(rows[start]))]
        while path:
            state, place, successors = path[-1]
            for successor in successors:
                if successor not in low:
                    low[successor] = len(open_states)
                    path.append((successor, len(open_states), iter(rows[successor])))
                    open_states.append(successor)
                    break
                if low[successor] < low[state]:
                    low[state] = low[successor]
            else:
                path.pop()
                if low[state] < place:
                    parent = path[-1][0]
                    low[parent] = min(low[parent], low[state])
                    continue
                component = open_states[place:]
                del open_states[place:]
                low.update(dict.fromkeys(component, finished))
                yield sorted(component)


def closed_classes(rows: Graph, starts: Iterable[int]) -> list[list[int]]:
    """Return the strong components within reach that cannot be left.

    >>> closed_classes([[1, 3], [2], [1], []], [0])
    [[1, 2], [3]]
    """
    classes = []
    for component in strong_components(rows, starts):
        members = set(component)
        if all(members.issuperset(rows[state]) for state in component):
            classes.append(component)
    return sorted(classes)
