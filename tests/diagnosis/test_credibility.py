"""Edits that make a claim hold, and that nobody would take for the slip; and hints that would be untrue."""

import pytest

from tests.diagnosis.test_diagnosis import NUMBERS, checked

RATES = "at = { lambda = 0.001, mu = 0.1 }"


@pytest.mark.parametrize(
    ("printed", "extra"),
    [
        ("min(j, n) = n", 'each = "j in 1..4"'),  # min(n, n), min(3 j, n)
        ("c^j = 1", 'each = "j in 0..3"'),  # 1^j, c^j/c^j
        ("lambda/mu = 1", ""),  # mu/mu, lambda/(mu rho)
        ("steps.mttf = 1/(1 - c)", ""),  # 1/(2 c - c)
        ("limit(G(t), t, inf) = 1", ""),  # G(0)
        ("sum(j, j in 1..n) = n^2", ""),  # the sum of n; at n = 3, that of j + 1
        ("sum(j, j in 1..n) = n^2", "at = { n = 3 }"),
        ("unit.mttf = 1/lambda + c mu/(lambda + mu)^2", ""),  # most of it deleted
        ("T = (3 lambda + mu)/(2 lambda^2)", ""),  # mu (2 + rho)
        ("unit.mttf = 1.5/(4 lambda)", ""),  # (1.5 + 5/2)/(4 lambda)
        ("A = 11/13", NUMBERS),  # + 1/91
        ("A = mu/(lambda + mu)", NUMBERS),  # + 4/21, lambda/3
        ("T = 2/lambda", NUMBERS),  # 4/lambda, 2/rho
        ("T = (3 lambda + mu)/(2 lambda^2)", RATES),  # 104 lambda
        ("P_0 + P_1 = 1/2", NUMBERS),  # A/2
    ],
)
def test_no_repair_is_offered(printed, extra):
    outcome, _ = checked(printed, extra=extra)
    assert (outcome.verdict, [repair.slip for repair in outcome.repairs]) == ("refuted", [])


@pytest.mark.parametrize(
    ("printed", "extra", "slips"),
    [
        ("T = (2 lambda - mu)/lambda^2", NUMBERS, ["the sign of the second term, -mu"]),
        ("T = (2 lambda + mu)/lambda^3", RATES, ["a wrong exponent: 3 should be 2"]),
        ("unit.mttf = mu/lambda", "", ["the factor mu is one too many"]),
        ("A = 5/7", NUMBERS, ["a wrong coefficient: 5 should be 6"]),
        ("A > 1 - rho^3", "", ["a wrong exponent: 3 should be 2"]),
        ("T < 2/lambda", "", ["< should be >"]),
    ],
)
def test_only_the_slip_is_offered(printed, extra, slips):
    assert [repair.slip for repair in checked(printed, extra=extra)[0].repairs] == slips


@pytest.mark.parametrize(
    ("printed", "extra", "untruth"),
    [
        # At these rates, the mean down time happens to be 1/2 in the cold model, and then in the hot one.
        ("P_0 + P_1 = 1/2", NUMBERS, "mean down time"),
        ("A = mu/(lambda + mu)", "at = { lambda = 1, mu = 1 }", "mean down time"),
        ("unit.mttf = 7 mu^2", "at = { mu = 3 }", "dimension"),
    ],
)
def test_no_hint_rests_on_the_values_of_at(printed, extra, untruth):
    outcome, _ = checked(printed, extra=extra)
    assert outcome.verdict == "refuted"
    assert not [hint for hint in outcome.hints if untruth in hint]


def test_a_hint_on_a_chain_names_its_step():
    outcome, _ = checked("T = 3/sqrt(lambda mu) = 7")
    assert outcome.hints == ("in the first step, it is right when lambda = mu",)


def test_a_bold_one_is_not_edited():
    outcome, _ = checked(r"cold.generator(up) \mathbf{1} = 0")
    assert outcome.verdict == "refuted"
    assert not [repair.slip for repair in outcome.repairs if "term" in repair.slip]
