"""The results of a run in Markdown, as docs/testing.md has them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from tests.campaign.trial import Tally

# Every trial ends in exactly one of these ways.
_OUTCOMES = {
    "model": ("right", "singular", "no oracle", "undecided", "out of time", "fault"),
    "claim": ("upheld", "refuted", "no oracle", "refused", "undecided", "out of time", "fault"),
}
_MOST_REASONS = 8


def results(command: str, tallies: Mapping[str, Tally]) -> str:
    """Return the command, and for models and for claims the outcomes and the commonest reasons for no answer."""
    blocks = [f"```sh\n{command}\n```"]
    for title, tally in tallies.items():
        blocks += _section(title, tally) if tally.counts else ()
    return "\n\n".join(blocks)


def _section(title: str, tally: Tally) -> Iterator[str]:
    outcomes, total = _OUTCOMES[title], tally.total
    counted = ("models",) if title == "model" else ()
    trials = sum(total[outcome] for outcome in outcomes)
    cases = f"{total['models']:,} models in {trials:,} trials" if counted else f"{trials:,} claims"
    yield f"{cases}, in {tally.spent / 60:,.1f} minutes of processor time, with {tally.seconds:g} s for each:"
    rows = (
        [kind, *(count[key] for key in counted), sum(count[key] for key in outcomes), *(count[key] for key in outcomes)]
        for kind, count in [*sorted(tally.counts.items()), ("all", total)]
    )
    yield _table([title, *counted, "trials" if counted else "claims", *outcomes], rows)
    reasons = [[reason, len(labels)] for reason, labels in tally.doubts.items() if reason != "out of time"]
    reasons.sort(key=lambda row: -row[1])
    if rest := sum(count for _, count in reasons[_MOST_REASONS:]):
        reasons[_MOST_REASONS:] = [[f"{len(reasons) - _MOST_REASONS} other reasons", rest]]
    if reasons:
        yield _table(["why there was no answer", "times"], reasons)


def _table(heading: Sequence[str], rows: Iterable[Sequence[str | int]]) -> str:
    cells = ([f"{cell:,}" if isinstance(cell, int) else cell.replace("|", r"\|") for cell in row] for row in rows)
    rule = "|---|" + "--:|" * (len(heading) - 1)
    first, *others = (f"| {' | '.join(row)} |" for row in (heading, *cells))
    return "\n".join([first, rule, *others])
