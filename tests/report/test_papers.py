"""The sheets of the worked papers, which reports/ holds."""

from difflib import unified_diff
from pathlib import Path

import pytest

from symrel.cli.check import status_of_files
from symrel.report.compose import PATIENCE, compose_sheets
from symrel.report.render import pages_of
from symrel.runner.checking import check_files, open_files
from symrel.runner.pool import LocalPool
from tests.support.pages import browse, typeset

ROOT = Path(__file__).parents[2]
BUDGET = 300  # ample on a busy machine
REPORTS = sorted((ROOT / "reports").glob("*.tex"))


@pytest.fixture(scope="module")
def files():
    return open_files([ROOT / "derivations"])


@pytest.fixture(scope="module")
def sheets(files):
    with LocalPool(2) as pool:
        check_files(files, pool, BUDGET, PATIENCE)
        return compose_sheets(files, pool, BUDGET)


def test_every_claim_has_the_verdict_on_record(files, sheets):
    assert len(files) == 5
    assert status_of_files(files) == 0


def test_the_reports_are_up_to_date(sheets):
    assert not [failure for sheet in sheets for failure in sheet.failures]
    fresh, kept = pages_of(sheets, "tex"), {path.stem: path.read_bytes().decode() for path in REPORTS}
    stale = [name for name in fresh | kept if fresh.get(name) != kept.get(name)]
    changes = [
        line
        for name in stale
        for line in unified_diff(kept.get(name, "").splitlines(), fresh.get(name, "").splitlines(), name, n=0)
    ]
    assert not stale, "\n".join(["run: python run.py report derivations --to tex --out reports", *changes[:40]])


def test_the_sheets_load_in_a_browser(sheets):
    pages = pages_of(sheets, "html")
    for sheet in sheets:
        heading, formulas = browse(pages[sheet.name])
        assert heading == sheet.title
        assert formulas > len(sheet.claims)


@pytest.mark.parametrize("path", REPORTS, ids=lambda path: path.stem)
def test_a_report_compiles_with_nothing_off_the_page(path):
    assert "errata" in typeset(path.read_text(encoding="utf-8")).lower()
