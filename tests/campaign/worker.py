"""Running the cases in one process that can be replaced, as a long step inside FLINT cannot be interrupted."""

import multiprocessing
import signal
import time
from collections.abc import Callable, Iterator, Sequence
from multiprocessing.connection import Connection

from tests.campaign.trial import Tally

# The title of its table, its seed, and the function that tries it.
Case = tuple[str, str, Callable[[str, Tally], None]]
_PATIENCE = 3


def tallies(cases: Sequence[Case], seconds: float) -> Iterator[Tally]:
    """Yield the tally of each case."""
    done, context = 0, multiprocessing.get_context("fork")
    while done < len(cases):
        receiving, sending = context.Pipe(duplex=False)
        worker = context.Process(target=_work, args=(cases[done:], seconds, sending), daemon=True)
        worker.start()
        sending.close()
        for title, seed, _ in cases[done:]:
            done += 1
            try:
                yield receiving.recv()
            except EOFError:
                worker.join()
                yield _lost(f"{title} {seed}", worker.exitcode, seconds)
                break


def _work(cases: Sequence[Case], seconds: float, sending: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for _, seed, attempt in cases:
        tally = Tally(seconds, fatal_seconds=_PATIENCE * seconds)
        start = time.process_time()
        attempt(seed, tally)
        tally.spent = time.process_time() - start
        sending.send(tally)


def _lost(label: str, status: int | None, seconds: float) -> Tally:
    tally = Tally(seconds, spent=_PATIENCE * seconds)
    if status == -signal.SIGPROF:
        tally.record("stopped from outside", label, "out of time", "stopped from outside")
    else:
        tally.record("crashed", label, "fault", f"the process ended with status {status}")
    return tally
