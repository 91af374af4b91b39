"""A real Dask scheduler and two worker processes, on loopback."""

import json
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from distributed import LocalCluster

from symrel.errors import InputError
from symrel.runner.checking import check_files, open_files
from symrel.runner.opening import open_pool
from symrel.runner.task import Task, packed_file
from tests.support import work
from tests.support.command import environment, run_symrel
from tests.support.documents import UNIT, claims, read, saved

SUBJECT = packed_file(read(UNIT).spec)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """Yield the scheduler's address and the workers' processes, which start in an empty folder."""
    folder = tmp_path_factory.mktemp("workers")
    with LocalCluster(
        n_workers=0, host="127.0.0.1", protocol="tcp://", dashboard_address="127.0.0.1:0", processes=False
    ) as local:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", local.scheduler_address, "--host", "127.0.0.1"]
        command += ["--nthreads", "1", "--no-nanny", "--no-dashboard", "--local-directory", str(folder)]
        settings = environment(PYTHONPATH=str(Path(__file__).parents[2]))
        workers = [subprocess.Popen(command, cwd=folder, env=settings, stderr=subprocess.DEVNULL) for _ in range(2)]
        try:
            local.wait_for_workers(2, timeout=120)
            yield local.scheduler_address, {worker.pid: worker for worker in workers}
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_the_command_gives_the_same_results_on_a_cluster(cluster, tmp_path):
    saved(tmp_path, UNIT + claims("A = mu/(lambda + mu)", "A = 1/2", "mttf = 1/lambda"))
    there = run_symrel("check", "paper.toml", "--json", "--scheduler", cluster[0], cwd=tmp_path)
    verdicts = [claim["verdict"] for claim in json.loads(there.stdout)["files"][0]["claims"]]
    assert (there.returncode, verdicts) == (1, ["proved", "refuted", "proved"])
    assert there.stdout == run_symrel("check", "paper.toml", "--json", cwd=tmp_path).stdout


def test_budgets_hold_a_lost_worker_loses_nothing_and_no_process_is_left(cluster, tmp_path):
    address, workers = cluster
    path = saved(tmp_path, UNIT + claims("mttf = 1/lambda", "A > 1"))
    files = open_files([path])
    path.unlink()
    with open_pool(scheduler=address) as pool:
        spent = pool.submit(Task(SUBJECT, work.factor_for_ever, budget=0.2)).result()
        assert spent.error.cause == "the budget of 0.2 s is spent"

        waiting = pool.submit(Task(SUBJECT, work.wait_for, (tmp_path,)))
        victim = workers.pop(int(work.eventually(lambda: next(tmp_path.glob("*.started"), None)).read_text()))
        victim.kill()
        victim.wait()
        (tmp_path / "go").touch()
        (survivor,) = workers
        assert waiting.result().result() == survivor

        check_files(files, pool)
        assert [outcome.verdict for _, outcome in files[0].results()] == ["proved", "refuted"]

        (busy := tmp_path / "busy").mkdir()
        pool.submit(Task(SUBJECT, work.wait_for, (busy,)))
        work.eventually(lambda: list(busy.glob("*.started")))
    assert psutil.Process(survivor).children() == []


def test_a_malformed_address_is_bad_input():
    with pytest.raises(InputError, match="no Dask scheduler answers"):
        open_pool(scheduler="nonsense://127.0.0.1")
