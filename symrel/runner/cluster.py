"""Running tasks on a Dask cluster.

Each Dask worker gets a local pool for the length of the run, so budgets hold there as they do here.
"""

import uuid
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import replace
from typing import Any

from symrel.errors import InputError
from symrel.runner.pool import LocalPool, Pool
from symrel.runner.task import PackedFile, Task, TaskResult, stopped

try:
    import distributed
except ImportError:
    raise InputError("--scheduler needs Dask: pip install 'dask[distributed]'") from None

_SECONDS_TO_CONNECT = 10


class _Processes(distributed.WorkerPlugin):
    """The local pool of a Dask worker. Dask also sets it up on workers that join later."""

    def setup(self, worker: distributed.Worker) -> None:
        self.pool = LocalPool(worker.state.nthreads)

    def teardown(self, worker: distributed.Worker) -> None:
        self.pool.close()


def _run_on_worker(plugin: str, task: Task, file: PackedFile) -> TaskResult:
    processes: Any = distributed.get_worker().plugins[plugin]
    return processes.pool.run(replace(task, file=file))


def _unpacked(key: str, packed: bytes) -> PackedFile:
    return PackedFile(key, packed)


class ClusterPool(Pool):
    """The workers of a Dask scheduler. They need symrel, and none of the user's files."""

    def __init__(self, address: str) -> None:
        self._plugin = f"symrel-{uuid.uuid4().hex}"
        self._files: dict[str, distributed.Future[Any]] = {}
        self._running: set[distributed.Future[Any]] = set()
        try:
            self._client = distributed.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
        try:
            self._client.register_plugin(_Processes(), name=self._plugin)
        except Exception as error:  # Dask passes on whatever the scheduler or a worker raised.
            self._client.close()
            raise InputError(f"the cluster at {address} needs this version of symrel installed: {error}") from None
        # Twice the threads, so that none waits for its next task to arrive.
        self.width = 2 * max(2, sum(self._client.nthreads().values()))

    def submit(self, task: Task) -> Future[TaskResult]:
        """Start a task. If its worker is lost, Dask runs it again on another."""
        ended: Future[TaskResult] = Future()

        def finish(remote: distributed.Future[TaskResult]) -> None:
            self._running.discard(remote)
            try:
                ended.set_result(remote.result())
            except Exception as error:  # Dask has many ways to say that it lost a task.
                ended.set_result(stopped(f"the cluster lost the task ({type(error).__name__})"))

        light = replace(task, file=PackedFile(task.file.key, b""))
        try:
            remote = self._client.submit(_run_on_worker, self._plugin, light, self._sent(task.file), pure=False)
        except Exception as error:  # As above.
            ended.set_result(stopped(f"the cluster is out of reach ({type(error).__name__})"))
        else:
            self._running.add(remote)
            remote.add_done_callback(finish)
        return ended

    def close(self) -> None:
        """Stop this run's processes on every worker."""
        if self._client.status == "running":
            with suppress(OSError):
                self._client.cancel(list(self._running))
                self._client.unregister_worker_plugin(self._plugin)
        self._client.close()

    def _sent(self, file: PackedFile) -> distributed.Future[PackedFile]:
        """Send a file once. Unlike scattered data, the result of a task survives the loss of its worker."""
        if file.key not in self._files:
            self._files[file.key] = self._client.submit(_unpacked, file.key, file.packed, pure=False)
        return self._files[file.key]
