"""What reading costs as a file grows, and what a refusal costs past each limit.

python -m benchmarks.scaling [reading | refusals] [--command check] [--only WORDS]
"""

import argparse
import gc
import os
import resource
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from benchmarks.oversized import OVERSIZED, Files, Oversized, claim, equation, listed, manuscript, model, prism
from symrel.claims.derive import validate
from symrel.engines.evaluator import Evaluator
from symrel.paper.load import load_document

MOST_SECONDS, MOST_MEGABYTES, MOST_RATIO = 10, 1000, 15
COMMANDS = {"check": [], "derive": [], "report": [], "export": ["--to", "dot"]}
# The kernel ends a trial that goes far past the promise.
_CAPS = {resource.RLIMIT_CPU: MOST_SECONDS + 2, resource.RLIMIT_AS: 4 << 30}


def _claims(count: int) -> Files:
    claims = "".join(f"[[claims]]\nprinted = '\\frac{{a + {i}}}{{b^2}} > 0'\n" for i in range(count))
    return claim("a > 0", claims)


def _notation(count: int) -> Files:
    return claim("a > 0", "[notation]\n" + "".join(f'Q_{i} = "a + {i}*b"\n' for i in range(count)))


def _rules(count: int) -> Files:
    rules = "".join(f'{{ when = "x = {i}", set = "x = x + 1", rate = "{i + 1}*a" }},\n' for i in range(count))
    return model(f'variables = {{ x = "0..n" }}\ninitial = "x = 0"\nrules = [\n{rules}]', count)


def _units(count: int) -> Files:
    units = "".join(f'x_{i} = {{ fail = "{i + 1}*a", repair = "b" }}\n' for i in range(count))
    return model(f'up = "{" and ".join(f"x_{i}" for i in range(count))}"\n[models.m.units]\n{units}')


def _commands(count: int) -> Files:
    names = "".join(f'const double k{i} = {i + 1}*p; label "at{i}" = x = {i};\n' for i in range(count))
    commands = "".join(f"[] x = {i} -> k{i} : (x'=x+1);\n" for i in range(count))
    return prism(f"{names}module m x : [0..{count}];\n{commands}endmodule")


def _equations(count: int) -> Files:
    pages = "".join("Some words of the text. " * 20 + equation(f"\\rate + {i} > 0", f"e{i}") for i in range(count))
    return manuscript("\\newcommand{\\rate}{a}\n" + equation("a > 0") + pages)


# What a file holds many of, how many in the smaller file, and the file.
GROWING: list[tuple[str, int, Callable[[int], Files]]] = [
    ("claims", 100, _claims),
    ("entries of notation", 100, _notation),
    ("terms of a sum", 500, lambda count: claim(" + ".join(f"{i}*a" for i in range(count)) + " > 0")),
    ("listed transitions", 1000, lambda count: listed([f"{i} -> {i + 1}: {i % 50 + 1}*a" for i in range(count)])),
    ("rules", 100, _rules),
    ("units", 100, _units),
    ("PRISM commands, constants and labels", 200, _commands),
    ("equations of a manuscript, with text", 100, _equations),
]


@contextmanager
def saved(files: Files) -> Iterator[Path]:
    """Put files in a folder of their own for a block, and yield the first."""
    with tempfile.TemporaryDirectory() as folder:
        for name, text in files.items():
            Path(folder, name).write_text(text, encoding="utf-8")
        yield Path(folder, next(iter(files)))


def reading_cost(files: Files) -> tuple[float, float]:
    """Return the processor seconds, and the peak megabytes of Python's heap, to read a file and build its models."""
    with saved(files) as path:
        gc.collect()
        start = time.process_time()
        validate(Evaluator(load_document(path).spec))
        seconds = time.process_time() - start
        gc.collect()
        tracemalloc.start()  # It slows the work, which is therefore done twice.
        try:
            validate(Evaluator(load_document(path).spec))
            return seconds, tracemalloc.get_traced_memory()[1] / 1e6
        finally:
            tracemalloc.stop()


def print_reading(only: str) -> bool:
    """Print the cost of each kind of file at two sizes, and say whether all grow in proportion."""
    print("| a file of | s | MB | ten times as many: s | MB | ratio of time | of memory |\n|---|" + "--:|" * 6)
    ratios = []
    for name, count, files in (kind for kind in GROWING if only in kind[0]):
        reading_cost(files(2))  # The imports are not to be counted.
        small, large = reading_cost(files(count)), reading_cost(files(10 * count))
        ratios += [large[0] / small[0], large[1] / small[1]]
        cells = [f"{count:,} {name}", *(f"{x:.2f}" for x in (*small, *large)), *(f"{x:.1f}" for x in ratios[-2:])]
        print(f"| {' | '.join(cells)} |", flush=True)
    return all(ratio <= MOST_RATIO for ratio in ratios)


@dataclass(frozen=True)
class Refusal:
    """How a command ended, and what it cost with its workers."""

    status: int
    output: str
    seconds: float
    megabytes: float

    def keeps_promise(self, limit: str) -> bool:
        """Say whether it named the limit, with the right status, soon enough and in little enough memory."""
        named = self.status == 2 and f"{limit}=N" in self.output
        return named and self.seconds <= MOST_SECONDS and self.megabytes <= MOST_MEGABYTES


def refusal_of(case: Oversized, command: str) -> Refusal:
    """Run a command on an input that is too large."""
    environment = {**os.environ, "PYTHONPATH": str(Path(__file__).parents[1])}
    with saved(case.files()) as path, tempfile.TemporaryFile("w+", encoding="utf-8") as output:
        arguments = [sys.executable, "-m", "symrel", command, path.name, *COMMANDS[command]]
        process = psutil.Popen(
            arguments, cwd=path.parent, env=environment, stdout=output, stderr=subprocess.STDOUT, preexec_fn=_set_caps
        )
        peak = 0
        while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
            with suppress(psutil.Error):
                peak = max(peak, sum(one.memory_info().rss for one in (process, *process.children())))
            time.sleep(0.05)
        _, status, usage = ended
        process.wait()
        output.seek(0)
        return Refusal(os.waitstatus_to_exitcode(status), output.read(), usage.ru_utime + usage.ru_stime, peak / 1e6)


def _set_caps() -> None:
    for kind, cap in _CAPS.items():
        with suppress(ValueError):  # A lower cap is in force, or the system has none of this kind.
            resource.setrlimit(kind, (cap, cap))


def print_refusals(only: str, command: str) -> bool:
    """Print the cost of each refusal, and say whether all keep the promise."""
    print("| limit | input | s | MB |\n|---|---|--:|--:|")
    kept = True
    for case in (case for case in OVERSIZED if only in f"{case.limit} {case.name}"):
        if command in ("derive", "export") and "[models." not in case.files()["paper.toml"]:
            continue  # These commands pass over claims.
        refusal = refusal_of(case, command)
        print(f"| `{case.limit}` | {case.name} | {refusal.seconds:.1f} | {refusal.megabytes:.0f} |", flush=True)
        if not refusal.keeps_promise(case.limit):
            kept = False
            print(f"NOT AS PROMISED, with status {refusal.status}: {refusal.output[-400:]}", flush=True)
    return kept


def main() -> int:
    """Print the tables. The status is 1 if a figure is not as promised."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=["reading", "refusals"])
    parser.add_argument("--command", choices=COMMANDS, default="check", help="the command that is to refuse")
    parser.add_argument("--only", default="", metavar="WORDS", help="only the rows that have these words")
    options = parser.parse_args()
    linear = options.part == "refusals" or print_reading(options.only)
    prompt = options.part == "reading" or print_refusals(options.only, options.command)
    return 0 if linear and prompt else 1


if __name__ == "__main__":
    sys.exit(main())
