"""A process that can be killed, as a FLINT call cannot be interrupted.

It is a fresh interpreter and not a fork or a `multiprocessing` child, so it never imports the caller's script, and
behaves alike in a notebook, in a Dask worker and on every system.
"""

import math
import os
import pickle
import subprocess
import sys
import time
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import replace
from queue import Empty, SimpleQueue
from threading import Thread
from typing import Any

from symrel.errors import OutOfReachError
from symrel.formula.depth import room_to_recurse
from symrel.runner.faults import debugging
from symrel.runner.task import Ending, Subject, Task, stopped

_LONGEST_BUDGET = 1e6


class Worker:
    """Runs one task at a time, and keeps the last file's solved models. Once stopped it stays so."""

    def __init__(self) -> None:
        self.subject_key: str | None = None
        self._messages: SimpleQueue[tuple[str, Any, float | None]] = SimpleQueue()
        started: Future[subprocess.Popen[bytes]] = Future()
        self._listener = Thread(target=self._listen, args=(started,), daemon=True)
        self._listener.start()
        self._process = started.result()

    @property
    def alive(self) -> bool:
        """Whether it can take another task."""
        return self._process.poll() is None

    def run(self, task: Task) -> Ending:
        """Run a task. If its budget or grace runs out, stop the process. A later grace replaces an earlier one."""
        if task.budget is not None and task.budget > _LONGEST_BUDGET:
            task = replace(task, budget=None)  # Timers overflow on absurd spans.
        self._send(task)
        published = None
        deadline = end_of_budget = math.inf
        while True:
            try:
                wait = None if deadline == math.inf else max(0.0, deadline - time.monotonic())
                kind, value, grace = self._messages.get(timeout=wait)
            except Empty:
                self.stop()
                spent = "the time to explain it" if task.budget is None else f"the budget of {task.budget:g} s"
                return stopped(f"{spent} is spent", published)
            if kind == "started" and task.budget is not None:
                deadline = end_of_budget = time.monotonic() + task.budget
            elif kind == "published":
                published = value
                if grace is not None:
                    deadline = min(end_of_budget, time.monotonic() + grace)
            elif kind == "ended":
                return Ending(published, value.error) if value.error else value
            elif kind == "died":
                self.stop()
                reason = f"the worker process died with status {self._process.returncode}, perhaps for lack of memory"
                return stopped(reason, published)

    def stop(self) -> None:
        """Kill the process, and wait until it is gone. Any thread may call this."""
        self._process.kill()
        self._process.wait()
        self._listener.join()
        with suppress(OSError):
            if self._process.stdin:
                self._process.stdin.close()

    def _send(self, task: Task) -> None:
        key = task.subject.key
        with room_to_recurse():
            message = pickle.dumps(replace(task, subject=Subject(key, b"")) if key == self.subject_key else task)
        self.subject_key = key
        assert self._process.stdin
        with suppress(OSError, ValueError):  # The listener tells of a dead process.
            self._process.stdin.write(message)
            self._process.stdin.flush()

    def _listen(self, started: "Future[subprocess.Popen[bytes]]") -> None:
        # Linux kills the process when the thread that started it ends, so it is started from this one.
        try:
            process = _start()
        except OSError as error:
            started.set_exception(OutOfReachError(f"no worker process could be started: {error}"))
            return
        started.set_result(process)
        assert process.stdout
        try:
            with process.stdout, suppress(EOFError, pickle.UnpicklingError):
                while True:
                    self._messages.put(pickle.load(process.stdout))
        finally:
            self._messages.put(("died", None, None))


def _start() -> subprocess.Popen[bytes]:
    # With a fixed hash seed, sets iterate alike in every worker, so the results do not depend on which one ran.
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)), "PYTHONHASHSEED": "0"}
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "symrel.runner.serve"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=None if debugging() else subprocess.DEVNULL,
        env=environment,
    )
