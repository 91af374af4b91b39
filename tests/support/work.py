"""Work for the tests of the runner, here so that a worker process can import it."""

import os
import time
from pathlib import Path

import flint

from symrel.errors import InputError, Place
from symrel.limits import current_limits


def identify(evaluator):
    print("noise that must not reach the replies")
    return os.getpid(), id(evaluator), current_limits().states


def factor_for_ever(worker_state, published=None, grace=None):
    worker_state.publish(published, grace)
    return flint.fmpz((2**521 - 1) * (2**607 - 1)).factor()


def outlast_a_grace(worker_state):
    worker_state.publish("first stage", 1)
    worker_state.publish("second stage", 600)
    time.sleep(1.2)
    return "finished"


def hoard(worker_state, megabytes, seconds):
    worker_state.publish("so far")
    worker_state.hoard = b"x" * (megabytes * 10**6)
    time.sleep(seconds)
    return os.getpid()


def crash(worker_state):
    os._exit(7)


def fail(worker_state, kind):
    raise InputError("bad", Place("file", 3)) if kind is InputError else kind("oops")


def unpicklable(worker_state):
    return lambda: None


def wait_for(worker_state, folder):
    """Say which processes run this, then wait to be let go."""
    draft = Path(folder, f"{os.getpid()}.draft")
    draft.write_text(str(os.getppid()))
    draft.rename(draft.with_suffix(".started"))
    while not Path(folder, "go").exists():
        time.sleep(0.02)
    return os.getppid()


def eventually(condition, seconds=120):
    """Return the first true value of a condition."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value
