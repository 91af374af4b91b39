"""`symrel report`."""

from pathlib import Path

import click

from symrel.cli.check import check_with_progress, status_of_files
from symrel.cli.options import budget_option, jobs_option, limit_option, scheduler_option
from symrel.cli.status import ExitStatus, status_of_error, worst
from symrel.cli.terminal import Progress, complain
from symrel.errors import InputError, Place, located
from symrel.files import write_whole
from symrel.runner import DEFAULT_BUDGET


@click.command()
@click.argument("paths", metavar="PATH...", nargs=-1, required=True)
@click.option("--to", type=click.Choice(["tex", "pdf", "html"]), default="html", help="The format (default: html).")
@click.option("--out", metavar="FOLDER", default="reports", type=Path, help="Where to write (default: reports).")
@click.option(
    "--templates",
    metavar="FOLDER",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="Take the Jinja templates in this folder in place of symrel's own.",
)
@budget_option(DEFAULT_BUDGET, "claim, result, table or curve")
@jobs_option
@scheduler_option
@limit_option
def report(
    paths: tuple[str, ...], to: str, out: Path, templates: Path | None, budget: float, jobs: int, scheduler: str | None
) -> ExitStatus:
    """Write a formula sheet for each file, and for several an index and their errata."""
    from symrel.report.pdf import compile_latex, tex_engine
    from symrel.runner.opening import open_pool

    if to == "pdf":
        tex_engine()
    if out.exists() and not out.is_dir():
        raise InputError("--out needs a folder, and this is a file", Place(str(out)))
    with open_pool(jobs, scheduler) as pool:
        from symrel.report.compose import PATIENCE, compose_sheets
        from symrel.report.render import pages_of
        from symrel.runner.checking import open_files

        files, progress = open_files(paths), Progress()
        if not check_with_progress(files, pool, budget, progress, patience=PATIENCE):
            complain("no sheet was written")
            return ExitStatus.UNDECIDED
        try:
            sheets = compose_sheets(files, pool, budget, lambda name: progress.show(f"composing {name}"))
        finally:
            progress.clear()
    errors = [*(file.error for file in files if file.error), *(one for sheet in sheets for one in sheet.failures)]
    for message in dict.fromkeys(map(str, errors)):
        complain(message)
    inputs = [path for file in files for path in (file.document.inputs if file.document else (file.path,))]
    unread = {file.path.name: file.error.cause for file in files if file.error}
    for name, text in pages_of(sheets, "html" if to == "html" else "tex", templates, unread).items():
        path = out / f"{name}.{to}"
        with located(Place(str(path))):
            write_whole(path, compile_latex(text)[0] if to == "pdf" else text, inputs)
        click.echo(path)
    return worst([status_of_files(files), *map(status_of_error, errors)])
