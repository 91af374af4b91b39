"""The examples of README.md and docs/*.md are run, each page from top to bottom in a folder of its own.

| fence | what is done |
|---|---|
| ```toml title="pump.toml" | any block with a title is saved under that name |
| ```console | each `$ symrel ...` is run, and its output compared; `$ echo $?` gives the last exit status |
| ```pycon | it is run as a doctest; names carry over from block to block |
| ```toml | with no title, it must be valid TOML |

In expected output `...` stands for any text, and spacing is not compared. Other blocks, such as `sh`, are not run.
"""

import doctest
import re
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest
from click.testing import CliRunner

from symrel.cli.main import symrel
from tests.support.command import SHELL_SETTINGS

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r'^```(?P<kind>\w*)(?: title="(?P<title>[^"]+)")?\n(?P<body>.*?)^```$', re.M | re.S)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def run_console(body):
    status = None
    for step in re.split(r"^\$ ", body, flags=re.M)[1:]:
        command, _, expected = step.partition("\n")
        if command == "echo $?":
            output = f"{status}\n"
        else:
            program = re.match(r"(symrel|python3? run\.py) ", command)
            assert program, f"only symrel can be run in a console block: {command}"
            arguments = shlex.split(command[program.end() :], comments=True)
            run = CliRunner().invoke(symrel, arguments, env=dict.fromkeys(SHELL_SETTINGS), catch_exceptions=False)
            output, status = run.output, run.exit_code
        assert doctest.OutputChecker().check_output(expected, output, FLAGS), f"$ {command}\n{output}"


def run_doctest(body, names, page, line):
    test = doctest.DocTestParser().get_doctest(body, names, page.name, str(page), line)
    report = []
    result = doctest.DocTestRunner(optionflags=FLAGS).run(test, out=report.append, clear_globs=False)
    assert result.attempted and not result.failed, "".join(report)
    return test.globs


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_as_shown(page, tmp_path, monkeypatch):
    text = page.read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    if "derivations" in text:
        shutil.copytree(ROOT / "derivations", "derivations")
    names = {}
    for block in BLOCK.finditer(text):
        if block["title"]:
            Path(block["title"]).parent.mkdir(parents=True, exist_ok=True)
            Path(block["title"]).write_text(block["body"], encoding="utf-8")
        elif block["kind"] == "console":
            run_console(block["body"])
        elif block["kind"] == "pycon":
            names = run_doctest(block["body"], names, page, text.count("\n", 0, block.start()) + 1)
        elif block["kind"] == "toml":
            tomllib.loads(block["body"])


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text(encoding="utf-8")), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    prose = re.sub(r"`[^`\n]*`", "", BLOCK.sub("", page.read_text(encoding="utf-8")))
    for file, anchor in re.findall(r"\]\((?!\w+:)([^)#\s]*)#?([^)]*)\)", prose):
        target = page.parent / file if file else page
        assert target.exists()
        assert not anchor or anchor in anchors_of(target)


def test_a_wrong_example_is_noticed():
    with pytest.raises(AssertionError, match="symrel --version"):
        run_console("$ symrel --version\nanother program\n")
