"""The command that runs the campaign."""

import sys
from contextlib import suppress
from functools import partial
from pathlib import Path

import click

from tests.campaign.journal import note, recalled
from tests.campaign.trial import Tally
from tests.campaign.values import try_model
from tests.campaign.verdicts import try_claim
from tests.campaign.worker import Case, tallies

_OUTCOMES = {
    "model": ("models", "right", "singular", "no oracle", "undecided", "out of time", "fault"),
    "claim": ("upheld", "refuted", "no oracle", "undecided", "out of time", "fault"),
}
_count = click.IntRange(0)


@click.command()
@click.option("--models", type=_count, default=100, show_default=True, help="How many models to try.")
@click.option("--claims", type=_count, default=100, show_default=True, help="How many claims to try.")
@click.option("--seed", default=0, show_default=True)
@click.option("--first", type=_count, default=0, help="Start at this case, to repeat one that failed.")
@click.option("--formulas", type=_count, default=5, show_default=True, help="Measures of a model to ask as formulas.")
@click.option("--limit", type=click.FloatRange(0, min_open=True), default=1.0, help="Processor seconds for a trial.")
@click.option("--journal", type=click.Path(dir_okay=False, path_type=Path), help="Keep results here, and resume.")
def main(models: int, claims: int, seed: int, first: int, formulas: int, limit: float, journal: Path | None) -> None:
    """Put random models and claims through symrel and an independent oracle.

    Ctrl-C ends the run with the figures so far. The status is 1 if there is a fault.
    """
    sys.set_int_max_str_digits(0)
    kinds = (("model", models, partial(try_model, formulas=formulas)), ("claim", claims, try_claim))
    cases: list[Case] = [
        (title, f"{seed}/{first + number}", attempt)
        for number in range(max(models, claims))
        for title, wanted, attempt in kinds
        if number < wanted
    ]
    totals = {title: Tally(limit) for title in _OUTCOMES}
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
                click.echo(fault)
    for title, tally in totals.items():
        if tally.counts:
            click.echo(f"\n{tally.table(title, _OUTCOMES[title])}\n\n{tally.spent:,.0f} s of processor time\n")
        for reason, labels in sorted(tally.doubts.items(), key=lambda entry: -len(entry[1])):
            click.echo("\n    ".join([f"{len(labels)} times: {reason}", *labels[:5]]))
    sys.exit(any(tally.faults for tally in totals.values()))


if __name__ == "__main__":
    main()
