"""Neither a sheet nor a message shows a file that the paper has no business with."""

import pytest

from tests.support.command import run_symrel

SECRET = "confidential"
REFERENCES = ["../private/notes", "FOLDER/private/notes", "link", "linked/notes", "diary.txt", "disguised"]


@pytest.fixture
def papers(tmp_path):
    """Return a folder of files that each refer to what lies outside it, or is of another kind."""
    folder, private = tmp_path / "papers", tmp_path / "private"
    for path in (folder / "diary.txt", private / "notes.tex", private / "notes.sm"):
        path.parent.mkdir(exist_ok=True)
        path.write_text(rf"{SECRET} \begin{{equation}}\label{{one}} {SECRET} = 1 \end{{equation}}")
    (folder / "linked").symlink_to(private)
    for suffix in (".tex", ".sm"):
        (folder / f"link{suffix}").symlink_to(private / f"notes{suffix}")
        (folder / f"disguised{suffix}").symlink_to(folder / "diary.txt")
    for number, reference in enumerate(one.replace("FOLDER", tmp_path.as_posix()) for one in REFERENCES):
        claims = 'claims = [{ label = "one" }]'
        (folder / f"main{number}.tex").write_text(rf"\input{{{reference}}}")
        (folder / f"input{number}.toml").write_text(f"manuscript = 'main{number}.tex'\n{claims}")
        (folder / f"manuscript{number}.toml").write_text(f"manuscript = '{reference}'\n{claims}")
        (folder / f"prism{number}.toml").write_text(f"models.m.prism = '{reference}'")
    order = r"\input{../private/notes}"
    (folder / "text.toml").write_text(f"title = '{order}'\nclaims = [{{ printed = '1 = {order}', note = '{order}' }}]")
    return folder


def test_no_reference_discloses_a_file(papers, tmp_path):
    run = run_symrel("report", papers, "--to", "tex", "--out", tmp_path / "sheets")
    sheets = [path.read_text(encoding="utf-8") for path in (tmp_path / "sheets").iterdir()]
    assert run.returncode == 2
    assert run.stderr.count("lies outside the folder") == 8
    assert run.stderr.count("there is no") == 4
    assert sum("lies outside the folder" in sheet for sheet in sheets) >= 4
    assert not any(r"\input{" in sheet for sheet in sheets)
    assert SECRET not in "".join([run.stdout, run.stderr, *sheets])
