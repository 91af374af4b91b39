"""Run the mutants: python -m tests.mutation [WORD ...], where the words choose among the functions by name."""

import sys
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.mutation.corruption import FAULTS
from tests.mutation.mutants import TARGETS
from tests.mutation.trial import IdleTargetError, Trial


def main(words):
    targets = [one for one in TARGETS if not words or any(word in one.function for word in words)]
    total, errors = Counter(), 0
    with TemporaryDirectory() as folder:
        for target in targets:
            try:
                wrong = Trial(target, Path(folder)).run()
            except IdleTargetError as error:
                errors += 1
                print(f"error: {error}", flush=True)
                continue
            total.update(wrong)
            for (is_asked, kind), count in wrong.items():
                if is_asked and count:
                    print(f"through: {count} {kind} with {target.function} in {target.formula}", flush=True)
    functions = len({target.function for target in targets})
    print(f"{functions} functions, {len(targets)} questions, {len(targets) * len(FAULTS)} mutants")
    print(f"{'':24}{'without':>8}{'with':>6} the second opinion")
    for kind in dict.fromkeys(kind for _, kind in total):
        print(f"{kind:24}{total[False, kind]:8}{total[True, kind]:6}")
    return int(bool(errors) or not targets or any(count for (is_asked, _), count in total.items() if is_asked))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
