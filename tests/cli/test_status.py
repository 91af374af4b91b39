from itertools import permutations

import pytest

from symrel.cli.status import ExitStatus, status_of_verdict, worst


@pytest.mark.parametrize(
    ("verdict", "expected", "status"),
    [
        ("proved", None, 0),
        ("matches", None, 0),
        ("approximates", None, 0),
        ("refuted", None, 1),
        ("unreadable", None, 2),
        ("undecided", None, 3),
        ("refuted", "refuted", 0),
        ("unreadable", "unreadable", 0),
        ("undecided", "undecided", 0),
        ("proved", "refuted", 1),
        ("undecided", "proved", 1),
        ("unreadable", "proved", 2),
    ],
)
def test_the_status_of_a_verdict(verdict, expected, status):
    assert status_of_verdict(verdict, expected) == status


def test_bad_input_comes_first_and_undecided_last():
    assert {worst(order) for order in permutations(ExitStatus)} == {2}
    assert (worst(map(ExitStatus, [0, 3])), worst([])) == (3, 0)
