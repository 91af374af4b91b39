"""The tallies of finished cases, a line of JSON each, so that a run can be resumed."""

import json
from collections import Counter
from pathlib import Path

from tests.campaign.trial import Tally


def note(path: Path, title: str, seed: str, tally: Tally) -> None:
    """Add a case to a journal."""
    entry = {"title": title, "seed": seed, "counts": tally.counts, "doubts": tally.doubts, "faults": tally.faults}
    with path.open("a", encoding="utf-8") as file:
        print(json.dumps(entry | {"spent": round(tally.spent, 3)}), file=file)


def recalled(path: Path) -> dict[tuple[str, str], Tally]:
    """Return the tally of each case in a journal, by its title and seed."""
    lines = path.read_text(encoding="utf-8").splitlines() if path.exists() else []
    return {
        (entry["title"], entry["seed"]): Tally(
            0,
            counts={kind: Counter(count) for kind, count in entry["counts"].items()},
            doubts=entry["doubts"],
            faults=entry["faults"],
            spent=entry["spent"],
        )
        for entry in map(json.loads, lines)
    }
