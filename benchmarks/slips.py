"""Measure the diagnosis: put one seeded random slip into each claim that holds, and see what comes back.

    python -m benchmarks.slips derivations/

The slips are made by code that the search for repairs does not share. Whether a slip changes the meaning is judged
in mpmath, at random points, apart from the procedure that decides claims; only the values of names come from symrel.
"""

import argparse
import signal
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from itertools import chain, islice
from pathlib import Path
from random import Random
from statistics import median
from time import process_time

import mpmath

from benchmarks.slip_kinds import slipped
from symrel.algebra.core.balls import decimal
from symrel.claims.claim import Claim, Outcome, Verdict
from symrel.claims.decide import decide
from symrel.claims.finite import verdict_of
from symrel.claims.witness import certain_sign, probes, scope_at
from symrel.diagnosis.diagnose import Diagnosis
from symrel.diagnosis.repairing.trivial import gist, unordered
from symrel.diagnosis.screening.screen import first_instances
from symrel.engines.evaluator import Evaluator
from symrel.errors import InputError, OutOfReachError, SymrelError
from symrel.evaluation.evaluate import SIGNS, links
from symrel.evaluation.scope import Scope
from symrel.formula import tree
from symrel.formula.depth import room_to_recurse
from symrel.formula.printers.latex import latex
from symrel.formula.printers.plain import plain_text
from symrel.paper.load import load_document
from symrel.reader.read import read_statement

_DIGITS = 50
_DRAWS = 10
_GRACE = 20


@dataclass(frozen=True)
class Trial:
    """What came of one slip. `rank` is the place of the original among the repairs, from 1.

    A repair is the original if the two are the same once like factors and terms are collected, since only one of
    such repairs is reported. It is `verbatim` if they differ in nothing but order.
    """

    claim: str
    kind: str
    original: tree.Relation
    statement: tree.Relation
    verdict: Verdict
    is_false: bool
    repairs: tuple[str, ...]
    rank: int | None
    verbatim: bool
    seconds: float


def value_in_mpmath(node: tree.Node, scope: Scope) -> mpmath.mpf:
    """Return the value of a formula, with its arithmetic done in mpmath."""
    parts = (value_in_mpmath(child, scope) for child in node.children())
    match node:
        case tree.Negative():
            return -next(parts)
        case tree.Sum():
            return mpmath.fsum(parts)
        case tree.Product():
            return mpmath.fprod(parts)
        case tree.Quotient():
            return next(parts) / next(parts)
        case tree.Power():
            return next(parts) ** next(parts)
        case tree.Call("exp" | "ln" | "sqrt" as function):
            return getattr(mpmath, function)(next(parts))
    value = scope.scalar(node)
    return mpmath.mpf(decimal(value, _DIGITS + 10))


def is_false(evaluator: Evaluator, claim: Claim) -> bool:
    """Say whether a claim clearly fails at one of some random points of its domain."""
    assert isinstance(claim.statement, tree.Relation)
    for instance in islice(first_instances(evaluator, claim), 12):
        for trial, point in enumerate(islice(probes(instance), 5, 8)):
            try:
                scope = scope_at(instance, point, trial)
                fails = any(_fails(link, scope) for link in links(claim.statement))
                if fails and all(
                    certain_sign(constraint.value) in constraint.signs for constraint in scope.trace.constraints
                ):
                    return True
            except (SymrelError, ArithmeticError):
                continue
    return False


def _fails(link: tree.Relation, scope: Scope) -> bool:
    with mpmath.workdps(_DIGITS):
        left, right = (value_in_mpmath(side, scope) for side in link.sides)
        gap = left - right
        if mpmath.im(gap) or abs(gap) <= 1e-30 * (1 + abs(left) + abs(right)):
            return False
        return int(mpmath.sign(mpmath.re(gap))) not in SIGNS[link.operators[0]]


@contextmanager
def _stopping_after(seconds: float) -> Iterator[None]:
    """End a block after so much processor time, as `symrel check` ends a diagnosis. Windows has no such timer."""

    def stop(*_: object) -> None:
        raise TimeoutError

    if sys.platform == "win32":
        yield
        return
    signal.signal(signal.SIGVTALRM, stop)
    signal.setitimer(signal.ITIMER_VIRTUAL, seconds)
    try:
        with suppress(TimeoutError):
            yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)


def diagnosed(evaluator: Evaluator, claim: Claim, budget: float) -> Outcome:
    """Return the verdict on a claim, and its repairs. Deciding stops after `budget` seconds, when it next reports."""
    end = process_time() + budget

    def in_time(evidence: str) -> None:
        if process_time() > end:
            raise OutOfReachError("the budget is spent")

    outcome = Outcome(claim.id, Verdict.UNDECIDED)
    try:
        with room_to_recurse():
            decision = decide(evaluator, claim, in_time)
            outcome = replace(outcome, verdict=decision.verdict)
            if decision.witness:
                with _stopping_after(_GRACE):
                    for found in Diagnosis(evaluator, decision.witness, ()).of_the_slip(outcome):
                        outcome = found
    except InputError:
        return outcome if outcome.verdict is Verdict.REFUTED else replace(outcome, verdict=Verdict.UNREADABLE)
    except OutOfReachError:
        pass
    return outcome


def trials(path: Path, seed: int, budget: float, chosen: slice) -> Iterator[Trial]:
    """Yield a trial for each proved claim of a file. A slip that leaves it true or unreadable is drawn again."""
    document = load_document(path)
    evaluator = Evaluator(document.spec)
    for claim in document.claims[chosen]:
        if claim.expect not in (None, Verdict.PROVED) or not isinstance(claim.statement, tree.Relation):
            continue
        if verdict_of(claim) is not Verdict.PROVED:
            continue
        done = list(_slips(evaluator, claim, path.name, Random(f"{seed} {path.name} {claim.id}"), budget))
        # A repair is decided before it is reported, so an original that came back needs no second proof.
        if any(trial.verbatim for trial in done) or diagnosed(evaluator, claim, budget).verdict is Verdict.PROVED:
            yield from done


def _slips(evaluator: Evaluator, claim: Claim, file: str, random: Random, budget: float) -> Iterator[Trial]:
    original, name = claim.statement, f"{file} {claim.id}"
    assert isinstance(original, tree.Relation)
    for kind, statement in islice(slipped(original, random), _DRAWS):
        try:
            statement = read_statement(latex(statement), evaluator.spec.vocabulary, [r.index for r in claim.each])
        except SymrelError:
            continue
        wrong = replace(claim, statement=statement)
        start = process_time()
        outcome = diagnosed(evaluator, wrong, budget)
        seconds = process_time() - start
        if outcome.verdict in (Verdict.UNREADABLE, Verdict.MATCHES):
            continue
        false = outcome.verdict is Verdict.REFUTED or is_false(evaluator, wrong)
        forms = [gist(repair.statement) for repair in outcome.repairs]
        rank = forms.index(gist(original)) + 1 if gist(original) in forms else None
        verbatim = any(unordered(repair.statement) == unordered(original) for repair in outcome.repairs)
        slips = tuple(repair.slip for repair in outcome.repairs)
        yield Trial(name, kind, original, statement, outcome.verdict, false, slips, rank, verbatim, seconds)
        if false:
            break


def report(done: list[Trial]) -> Iterator[str]:
    """Yield the lines of a table by kind of slip."""
    false = [trial for trial in done if trial.is_false]
    yield f"{'kind':<16}{'slips':>6}{'refuted':>9}{'repaired':>10}{'original':>10}{'first':>7}"
    for kind in (*sorted(Counter(trial.kind for trial in false)), "all"):
        some = [trial for trial in false if kind in (trial.kind, "all")]
        refuted = sum(trial.verdict is Verdict.REFUTED for trial in some)
        repaired, ranks = sum(bool(trial.repairs) for trial in some), [trial.rank for trial in some if trial.rank]
        yield f"{kind:<16}{len(some):>6}{refuted:>9}{repaired:>10}{len(ranks):>10}{ranks.count(1):>7}"
    if false:
        seconds = [trial.seconds for trial in false]
        yield f"got back the original: {sum(bool(trial.rank) for trial in false) / len(false):.1%}"
        yield f"got it back verbatim: {sum(trial.verbatim for trial in false) / len(false):.1%}"
        yield f"seconds to refute and diagnose: median {median(seconds):.2f}, longest {max(seconds):.2f}"
    yield f"slips that left the claim true: {len(done) - len(false)}"
    yield f"false, yet proved: {sum(trial.verdict is Verdict.PROVED for trial in false)}"


def main(arguments: list[str] | None = None) -> int:
    """Print the measurement, and return 1 if a false claim was proved."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.slips", description=__doc__.splitlines()[0])
    parser.add_argument("paths", nargs="+", type=Path, help="derivation files, or folders of them")
    parser.add_argument("--seed", type=int, nargs="+", default=[0], help="one round of slips is made for each seed")
    parser.add_argument("--budget", type=float, default=10, help="seconds to decide a claim")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take only every N-th claim of a file")
    parser.add_argument("--misses", action="store_true", help="list the slips whose original did not come back")
    options = parser.parse_args(arguments)
    files = [file for path in options.paths for file in (sorted(path.rglob("*.toml")) if path.is_dir() else [path])]
    if options.every < 1:
        parser.error("--every must be at least 1")
    rounds = (
        trials(file, seed, options.budget, slice(0, None, options.every)) for file in files for seed in options.seed
    )
    done = []
    try:
        for trial in chain.from_iterable(rounds):
            done.append(trial)
            if trial.is_false and (trial.verdict is Verdict.PROVED or (options.misses and not trial.rank)):
                print(f"{trial.claim} ({trial.kind}): {plain_text(trial.statement)}", flush=True)
                print(f"    in place of {plain_text(trial.original)}")
                print(f"    {trial.verdict} in {trial.seconds:.1f} s; {'; '.join(trial.repairs) or 'no repair'}")
    except SymrelError as error:
        print(error, file=sys.stderr)
        return 2
    print("\n".join(report(done)))
    return int(any(trial.is_false and trial.verdict is Verdict.PROVED for trial in done))


if __name__ == "__main__":
    sys.exit(main())
