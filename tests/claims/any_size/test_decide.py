from dataclasses import replace
from pathlib import Path
from random import Random

import pytest
import sympy

from symrel.check import check_claim
from symrel.claims.any_size.proof import Proved, prove_for_all
from symrel.claims.decide import decide
from symrel.claims.derive import derive_formula
from symrel.claims.finite import probe
from symrel.claims.instances import instances
from symrel.claims.witness import Witness
from symrel.engines.evaluator import Evaluator
from symrel.errors import InputError
from symrel.formula import tree
from symrel.formula.printers.plain import plain_text
from symrel.paper.load import load_document, read_document
from symrel.paper.questions import setting_for

FILE = Path(__file__).parents[1] / "files" / "any_size.toml"
DOCUMENT = load_document(FILE)
EVALUATOR = Evaluator(DOCUMENT.spec)
FURTHER = load_document(FILE.with_name("any_size_further.toml"))
CLAIMS = [
    pytest.param(evaluator, claim, id=claim.id)
    for evaluator, document in ((EVALUATOR, DOCUMENT), (Evaluator(FURTHER.spec), FURTHER))
    for claim in document.claims
]
MODELS = FILE.read_text().partition("[[claims]]")[0]


def decision_on(printed, each="n in 1.."):
    document = read_document(f"{MODELS}[[claims]]\nprinted = '{printed}'\neach = '{each}'", FILE)
    return decide(Evaluator(document.spec), document.claims[0])


@pytest.mark.parametrize(("evaluator", "claim"), CLAIMS)
def test_textbook_results_are_proved_for_every_size(evaluator, claim):
    outcome = check_claim(evaluator, claim)
    assert outcome.verdict == "proved", outcome.method
    assert outcome.proof


@pytest.mark.parametrize(
    ("printed", "size"),
    [
        ("cold.mttf = min(n, 19)/lambda", 20),
        ("cold.mttf = min(n, 150)/lambda", 151),
        ("cold.mttf = n/lambda + product(n - j, j in 1..6)", 7),
        ("cold.mttf < 12/lambda", 12),
        ("sum(1/n, j in 1..n) = 1", 0),
        ("min(lambda, 1000*n) + max(n, 3) = lambda + 3", 1),
        ("(n - 100)*(n - 101)*(300 - n) > 0", 100),
    ],
)
def test_a_false_claim_is_refuted_at_its_smallest_size(printed, size):
    decision = decision_on(printed, "n in 0.." if size == 0 else "n in 1..")
    assert (decision.verdict, str(decision.witness.instance)) == ("refuted", f"n = {size}")


def test_a_difference_too_small_for_a_quick_look_is_still_found_at_its_smallest_size():
    decision = decision_on(
        "cold.reliability(1) = exp(-lambda)*sum(lambda^j/j!, j in 0..n - 1) + if(n < 3, 0, 10^(20*n - 160))"
    )
    assert (decision.verdict, str(decision.witness.instance)) == ("refuted", "n = 3")


def test_an_empty_product_of_units_is_1_however_far_its_ends_lie_apart():
    assert decision_on("like.steady(product(y[i], i in 9..n) = 1) = (1 + rho)^(-max(n - 8, 0))").verdict == "proved"


def test_agreement_without_a_proof_is_undecided_and_says_how_far_it_went():
    decision = decision_on("sum((-1)^(j + 1)/j, j in 1..n) > 1/4")
    assert decision.verdict == "undecided"
    assert "holds up to n = 64" in decision.method


def slipped(statement, random):
    """Add or take 1 somewhere: in a limit, an index, an exponent or a factor."""
    places = [node for node in statement.sides[-1].walk() if isinstance(node, (tree.Number, tree.Symbol))]
    target, step = random.choice(places), tree.whole(random.choice((1, -1)))

    def changed(node):
        return tree.Sum((node, step)) if node is target else node.map(changed)

    return changed(statement)


@pytest.mark.parametrize(("evaluator", "claim"), CLAIMS)
def test_what_the_general_proof_accepts_holds_size_by_size(evaluator, claim):
    changed = replace(claim, statement=slipped(claim.statement, Random(claim.id)))
    attempt = prove_for_all(evaluator, changed)
    if isinstance(attempt, Proved):
        direct = [instance.indices for instance in attempt.remaining]
        for instance in (one for reach in range(5) for one in instances(evaluator, changed, reach)):
            try:
                failed = instance.indices not in direct and isinstance(probe(instance, 2), Witness)
            except InputError:
                continue
            assert not failed, f"{plain_text(changed.statement)} at {instance}"


@pytest.mark.parametrize(
    ("formula", "by_hand"),
    [
        ("queue.mttf", lambda a, b, n: sum((n - j) * b**j / a ** (j + 1) for j in range(n))),
        ("trunks.steady(x = 0)", lambda a, b, n: 1 / sum((a / b) ** j / sympy.factorial(j) for j in range(n + 1))),
    ],
)
def test_a_measure_is_derived_for_a_general_size(formula, by_hand):
    def derived(text, **at):
        setting = setting_for(DOCUMENT.spec, [text], list(at.items()))
        return derive_formula(Evaluator(setting.spec), setting.read(text), setting.at)

    general = derived(formula, n="n").text
    value = derived(general, **{"n": "7", "lambda": "2", "mu": "5"}).exact
    assert sympy.Rational(value) == by_hand(sympy.Integer(2), sympy.Integer(5), 7)


def test_a_name_with_a_word_for_its_subscript_is_no_member_of_a_family():
    text = """
    parameters = { 'lambda[1..n]' = "positive", lambda_s = "positive" }
    sizes = { n = 2 }
    [[claims]]
    printed = "sum(lambda[i] + lambda_s, i in 1..n) = n*lambda_s + sum(lambda[i], i in 1..n)"
    each = "n in 1.."
    at = { lambda_s = 2 }
    """
    document = read_document(text, FILE)
    assert isinstance(prove_for_all(Evaluator(document.spec), document.claims[0]), Proved)


def test_the_index_of_a_rule_may_be_negative():
    # Past x = 8, both i = x and i = -x enable the second rule, so the mean stay is 1/3 there, and 1 before.
    text = """
    sizes = { n = 2 }
    [models.twice]
    variables = { x = "0..n" }
    initial = "x = 0"
    up = "x < n"
    rules = [
      { each = "i in -n..-1", when = "x = i + n", set = "x = x + 1", rate = "1" },
      { each = "i in -n..n", when = "x = abs(i) and 8 < x < n", set = "x = x + 1", rate = "1" },
    ]
    [[claims]]
    printed = "mttf = min(n, 9) + max(n - 9, 0)/2"
    each = "n in 1.."
    """
    document = read_document(text, FILE)
    decision = decide(Evaluator(document.spec), document.claims[0])
    assert (decision.verdict, str(decision.witness.instance)) == ("refuted", "n = 10")


def test_a_member_of_a_family_is_named_as_it_is_written():
    text = """
    parameters = { 'a[0..n]' = "real" }
    sizes = { n = 2 }
    claims = [{ printed = "abs(a[n]) >= a[n]", each = "n in 1.." }]
    """
    document = read_document(text, FILE)
    assert prove_for_all(Evaluator(document.spec), document.claims[0]).reason == "the sign of a[n] is not certain"


def test_a_spent_budget_would_find_how_far_the_claim_has_agreed():
    document = read_document(f"{MODELS}[[claims]]\nprinted = 'cold.mttf = min(n, 5)/lambda'\neach = 'n in 1..'", FILE)
    evidence = []
    decide(Evaluator(document.spec), document.claims[0], evidence.append)
    assert evidence == [f"it agreed at exact points up to n = {n}" for n in range(1, 6)]
