"""`symrel examples`."""

import shlex
from pathlib import Path

import click

from symrel.errors import InputError, Place
from symrel.files import write_whole

_PACKAGE = Path(__file__).parent.parent


@click.command()
@click.argument("folder", default="examples", type=click.Path(path_type=Path))
def examples(folder: Path) -> None:
    """Copy the worked papers into a folder, by default examples."""
    # A wheel has the papers inside the package, and a checkout beside it.
    shipped = _PACKAGE / "derivations"
    source = shipped if shipped.is_dir() else _PACKAGE.parent / "derivations"
    papers = {folder / path.relative_to(source): path.read_bytes() for path in source.rglob("*") if path.is_file()}
    if not papers:
        raise InputError("this installation of symrel has no examples", Place(str(source)))
    for path, content in papers.items():
        if path.exists() and not (path.is_file() and path.read_bytes() == content):
            raise InputError("a different file is there already, so nothing was copied", Place(str(path)))
    for path, content in papers.items():
        write_whole(path, content)
    print(f"Copied {len(papers)} files to {folder}. Next: symrel check {shlex.quote(str(folder))}")
