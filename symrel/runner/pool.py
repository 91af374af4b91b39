"""What a pool of workers does, and the pool of processes on this machine."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from threading import Lock
from typing import Any, Self, TypeVar

from symrel.runner.task import PackedFile, Task, TaskResult, WorkerState, stopped
from symrel.runner.worker import Worker

Result = TypeVar("Result")

# Waits are cut into spans of this many seconds, as Ctrl-C does not end a longer one on Windows.
POLL_SECONDS = 0.2


class Pool(ABC):
    """Runs `width` tasks at once. Use it in a `with` block, which leaves no process behind."""

    width: int

    @abstractmethod
    def submit(self, task: Task) -> Future[TaskResult]:
        """Start a task."""

    @abstractmethod
    def close(self) -> None:
        """Stop all work at once."""

    def run_within(
        self,
        budget: float | None,
        file: PackedFile,
        function: Callable[..., Result],
        *arguments: Any,
        waiting: Callable[[], None] = lambda: None,
    ) -> Result:
        """Return `function(evaluator, *arguments)` for the evaluator of a file, computed in a worker.

        The function must be importable, and its arguments and result must pickle. Its errors are raised here; a spent
        budget or a crash raises `OutOfReachError`. `waiting` is called a few times a second meanwhile.
        """
        future = self.submit(Task(file, _call_with_evaluator, (function, *arguments), budget))
        while not wait([future], POLL_SECONDS).done:
            waiting()
        return future.result().result()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _call_with_evaluator(worker_state: WorkerState, function: Callable[..., Result], *arguments: Any) -> Result:
    return function(worker_state.evaluator, *arguments)


class LocalPool(Pool):
    """Worker processes on this machine. The first starts at once, so as to be ready when the file has been read."""

    def __init__(self, jobs: int = 1) -> None:
        self.width = jobs
        self._threads = ThreadPoolExecutor(jobs)
        self._lock = Lock()
        self._closed = False
        self._idle = [Worker()]
        self._busy: set[Worker] = set()

    def submit(self, task: Task) -> Future[TaskResult]:
        """Start a task."""
        return self._threads.submit(self.run, task)

    def run(self, task: Task) -> TaskResult:
        """Run a task from this thread, if possible on a worker that is already on its file."""
        with self._lock:
            if self._closed:
                return stopped("the run was stopped")
            worker = self._free_worker(task.file.key)
            self._busy.add(worker)
        result = worker.run(task)
        with self._lock:
            self._busy.remove(worker)
            self._idle.append(worker)
        return result

    def close(self) -> None:
        """Kill every worker."""
        with self._lock:
            self._closed = True
            workers = [*self._idle, *self._busy]
        for worker in workers:
            worker.stop()
        self._threads.shutdown(cancel_futures=True)

    def _free_worker(self, key: str) -> Worker:
        while self._idle:
            worker = max(self._idle, key=lambda idle: idle.file_key == key)
            self._idle.remove(worker)
            if worker.alive:
                return worker
            worker.stop()
        return Worker()
