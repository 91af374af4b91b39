"""`symrel export`."""

import re
from functools import partial
from pathlib import Path

import click

from symrel.cli.options import budget_option, limit_option, pairs
from symrel.cli.status import ExitStatus, status_of_error, worst
from symrel.cli.terminal import complain
from symrel.errors import Place, located
from symrel.files import write_whole
from symrel.runner import DEFAULT_BUDGET


def _letters(_: click.Context, _option: click.Parameter, prefix: str) -> str:
    if not re.fullmatch("[A-Za-z]+", prefix):
        raise click.BadParameter("the name of a macro may hold letters only")
    return prefix


@click.command()
@click.argument("file")
@click.option("--to", type=click.Choice(["macros", "tikz", "dot", "prism", "python"]), required=True)
@click.option("--out", metavar="FILE", type=Path, help="Write to this file, and not to standard output.")
@click.option("--model", metavar="NAME", help="Export only this model, or the results that rest on no other.")
@click.option("--at", metavar="NAME=VALUE", multiple=True, callback=pairs, help="Give a name a value, or a law.")
@click.option("--prefix", metavar="LETTERS", default="symrel", callback=_letters, help="How macros' names begin.")
@budget_option(DEFAULT_BUDGET, "result, table or model")
@limit_option
def export(
    file: str, to: str, out: Path | None, model: str | None, at: list[tuple[str, str]], prefix: str, budget: float
) -> ExitStatus:
    """Write results as LaTeX macros or Python functions, or a model for TikZ, Graphviz or PRISM."""
    from symrel.runner.pool import LocalPool

    with LocalPool() as pool, located(Place(file)):
        from symrel.paper.load import load_document
        from symrel.paper.questions import setting_for
        from symrel.report.exports.formats import exported
        from symrel.runner.task import packed_file

        document = load_document(file)
        values = setting_for(document.spec, [], at).at
        run = partial(pool.run_within, budget, packed_file(document.spec))
        result = exported(document, to, run, values, model, prefix)
    if out:
        write_whole(out, result.text, document.inputs)
    else:
        click.echo(result.text, nl=False)
    for gap in result.gaps:
        gap.place = gap.place or Place(file)
        complain(gap)
    return worst(map(status_of_error, result.gaps))
