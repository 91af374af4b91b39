from concurrent.futures import Future

import pytest

from symrel.claims.claim import Outcome, Verdict
from symrel.errors import InputError, LimitError
from symrel.runner.checking import check_files, open_files
from symrel.runner.pool import LocalPool, Pool
from symrel.runner.task import TaskResult, stopped
from symrel.runner.work import validate_models
from tests.support.documents import UNIT, claims, saved


class Scripted(Pool):
    """Ends validation in one way, and every claim in another."""

    width = 1

    def __init__(self, validation, claim):
        self.validation, self.claim = validation, claim

    def submit(self, task):
        future = Future()
        future.set_result(self.validation if task.function is validate_models else self.claim)
        return future

    def close(self):
        self.width = 0


@pytest.mark.parametrize(
    ("ending", "verdict", "method"),
    [
        (stopped("spent"), "undecided", "spent"),
        (
            stopped("spent", Outcome("1", Verdict.UNDECIDED, method="agrees so far")),
            "undecided",
            "spent; agrees so far",
        ),
        (stopped("spent", Outcome("1", Verdict.REFUTED, method="a witness")), "refuted", "a witness"),
        (
            TaskResult(Outcome("1", Verdict.UNDECIDED, method="agrees"), LimitError("memory")),
            "undecided",
            "memory; agrees",
        ),
        (TaskResult(error=InputError("no such state")), "unreadable", "no such state"),
    ],
)
def test_the_last_published_outcome_stands_and_slow_validation_is_no_error(tmp_path, ending, verdict, method):
    files = open_files([saved(tmp_path, UNIT + claims("A < 1"))])
    check_files(files, Scripted(stopped("spent"), ending))
    assert [(outcome.verdict, outcome.method) for _, outcome in files[0].results()] == [(verdict, method)]


def test_jobs_change_neither_results_nor_order_and_a_bad_file_stops_no_other(tmp_path):
    saved(tmp_path, UNIT + claims("A = mu/(lambda + mu)", "A = 1/2", "A = (", "mttf = 1/lambda"), "a.toml")
    saved(tmp_path, UNIT.replace("working: mu", "working: -1") + claims("1 < 2"), "b.toml")
    saved(tmp_path, "not toml", "c.toml")
    saved(tmp_path, claims("1 + 1 = 2"), "d.toml")
    runs = []
    for jobs in (1, 2):
        files = open_files([tmp_path])
        with LocalPool(jobs) as pool:
            check_files(files, pool)
        assert [file.error and file.error.place.line for file in files] == [None, 10, 1, None]
        runs.append([outcome for file in files for _, outcome in file.results()])
    assert [outcome.verdict for outcome in runs[0]] == ["proved", "refuted", "unreadable", "proved", "proved"]
    assert runs[0] == runs[1]
