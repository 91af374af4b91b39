"""The command that runs the campaign."""

import shlex
import sys
from contextlib import suppress
from functools import partial
from pathlib import Path

import click

from tests.campaign.journal import note, recalled
from tests.campaign.results import results
from tests.campaign.trial import Tally
from tests.campaign.values import try_model
from tests.campaign.verdicts import MAKERS, try_claim
from tests.campaign.worker import Case, tallies

_count = click.IntRange(0)


@click.command()
@click.option("--models", type=_count, default=100, show_default=True, help="How many models to try.")
@click.option("--claims", type=_count, default=100, show_default=True, help="How many claims to try.")
@click.option("--seed", default=0, show_default=True)
@click.option("--first", type=_count, default=0, help="Start at this case, to repeat one that failed.")
@click.option("--formulas", type=_count, default=5, show_default=True, help="Measures of a model to ask as formulas.")
@click.option("--limit", type=click.FloatRange(0, min_open=True), default=1.0, help="Processor seconds for a trial.")
@click.option("--journal", type=click.Path(dir_okay=False, path_type=Path), help="Keep results here, and resume.")
@click.option("--kind", default="", help="Make only the kinds of claim whose names have this in them.")
def main(
    models: int, claims: int, seed: int, first: int, formulas: int, limit: float, journal: Path | None, kind: str
) -> None:
    """Put random models and claims through symrel and an independent oracle.

    The results go to standard output, and the faults and some cases with no answer to standard error.
    Ctrl-C ends the run with the figures so far. The status is 1 if there is a fault.
    """
    sys.set_int_max_str_digits(0)
    if not (chosen := [name for name in MAKERS if kind in name]):
        raise click.BadParameter(f"the kinds are: {', '.join(MAKERS)}", param_hint="--kind")
    kinds = (
        ("model", models, partial(try_model, formulas=formulas)),
        ("claim", claims, partial(try_claim, kinds=chosen)),
    )
    cases: list[Case] = [
        (title, f"{seed}/{first + number}", attempt)
        for number in range(max(models, claims))
        for title, wanted, attempt in kinds
        if number < wanted
    ]
    totals = {title: Tally(limit) for title, _, _ in kinds}
    earlier = recalled(journal) if journal else {}
    waiting = [case for case in cases if case[:2] not in earlier]
    fresh = tallies(waiting, limit)
    with suppress(KeyboardInterrupt):
        for title, name, _ in cases:
            if not (tally := earlier.get((title, name))):
                tally = next(fresh)
                if journal:
                    note(journal, title, name, tally)
            totals[title].add(tally)
            for fault in tally.faults:
                click.echo(fault, err=True)
    for tally in totals.values():
        for reason, labels in sorted(tally.doubts.items(), key=lambda entry: -len(entry[1])):
            click.echo("\n    ".join([f"{len(labels)} times {reason}", *labels[:3]]), err=True)
    options = f"--models {models} --claims {claims} --seed {seed} --formulas {formulas} --limit {limit:g}"
    options += f" --first {first}" * bool(first) + f" --kind {shlex.quote(kind)}" * bool(kind)
    click.echo(results(f"python -m tests.campaign {options}", totals))
    sys.exit(any(tally.faults for tally in totals.values()))


if __name__ == "__main__":
    main()
