"""The command that runs the campaign."""

import sys
from contextlib import suppress
from time import process_time

import click

from benchmarks.campaign.trial import Tally
from benchmarks.campaign.values import try_model
from benchmarks.campaign.verdicts import try_claim

_OF_MODELS = ("models", "right", "singular", "no oracle", "undecided", "out of time", "fault")
_OF_CLAIMS = ("upheld", "refuted", "no oracle", "undecided", "out of time", "fault")
_count = click.IntRange(0)


@click.command()
@click.option("--models", type=_count, default=100, show_default=True, help="How many models to try.")
@click.option("--claims", type=_count, default=100, show_default=True, help="How many claims to try.")
@click.option("--seed", default=0, show_default=True)
@click.option("--first", type=_count, default=0, help="Start at this case, to repeat one that failed.")
@click.option("--measures", type=click.IntRange(1), help="Ask each model so many measures.  [default: all]")
@click.option("--limit", type=click.FloatRange(0, min_open=True), default=1.0, help="Processor seconds for a trial.")
def main(models: int, claims: int, seed: int, first: int, measures: int | None, limit: float) -> None:
    """Put random models and claims through symrel and an independent oracle.

    Ctrl-C ends the run with the figures so far. The status is 1 if there is a fault.
    """
    sys.set_int_max_str_digits(0)
    values, verdicts = Tally(limit, report=click.echo), Tally(limit, report=click.echo)
    with suppress(KeyboardInterrupt):
        for number in range(max(models, claims)):
            if number < models:
                try_model(f"{seed}/{first + number}", values, measures)
            if number < claims:
                try_claim(f"{seed}/{first + number}", verdicts)
    for tally, title, outcomes in ((values, "model", _OF_MODELS), (verdicts, "claim", _OF_CLAIMS)):
        if tally.counts:
            click.echo(f"\n{tally.table(title, outcomes)}\n")
        for reason, labels in sorted(tally.doubts.items(), key=lambda entry: -len(entry[1])):
            click.echo("\n    ".join([f"{len(labels)} times: {reason}", *labels[:5]]))
    click.echo(f"\n{process_time():.0f} s of processor time")
    sys.exit(bool(values.faults or verdicts.faults))


if __name__ == "__main__":
    main()
