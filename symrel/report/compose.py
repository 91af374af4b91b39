"""From checked files to sheets."""

import re
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextvars import copy_context
from dataclasses import replace
from functools import partial
from itertools import count

from symrel.claims.claim import Claim, Outcome
from symrel.errors import Place
from symrel.formula.depth import room_to_recurse
from symrel.paper.document import Document
from symrel.report.findings import Run
from symrel.report.sections.claims import checked_claims, errata
from symrel.report.sections.exhibits import plot_exhibit, table_exhibit
from symrel.report.sections.models import model_section
from symrel.report.sections.notation import notation_section
from symrel.report.sections.results import results_section
from symrel.report.sections.words import Context, shortened
from symrel.report.sheet import OVERVIEWS, Passage, Sheet
from symrel.runner.checking import FileCheck
from symrel.runner.pool import POLL_SECONDS, Pool
from symrel.runner.task import packed_file

# A sheet waits so many times longer than `check` for an explanation, which a busy machine then does not cut short.
PATIENCE = 15


def compose_sheets(
    files: Sequence[FileCheck], pool: Pool, budget: float | None, waiting: Callable[[str], None] = lambda name: None
) -> list[Sheet]:
    """Return a sheet for each good file, with a budget for each result, table and curve."""
    good = [(file, file.document) for file in files if file.document and not file.error]
    names = _names([file.path.stem for file, _ in good], OVERVIEWS if len(files) > 1 else ())
    threads = ThreadPoolExecutor(pool.width)
    try:
        futures = {
            name: threads.submit(
                copy_context().run,  # The limits in force are those of this thread.
                compose_sheet,
                name,
                document,
                file.results(),
                partial(pool.run_within, budget, packed_file(document.spec)),
            )
            for name, (file, document) in zip(names, good, strict=True)
        }
        for name, future in futures.items():
            while not wait([future], POLL_SECONDS).done:
                waiting(name)
        return [future.result() for future in futures.values()]
    finally:
        threads.shutdown(wait=False, cancel_futures=True)


def compose_sheet(name: str, document: Document, results: Sequence[tuple[Claim, Outcome]], run: Run) -> Sheet:
    """Return the sheet of one file."""
    spec = document.spec
    context = Context(spec, run)
    with room_to_recurse():
        claims = checked_claims(spec, results)
        sheet = Sheet(
            name=name,
            title=document.title or document.path.stem,
            source=document.source,
            errata=tuple(errata(spec, results, claims)),
            models=tuple(model_section(context, description) for description in spec.models.values()),
            notation=tuple(notation_section(spec)),
            results=tuple(results_section(context)),
            claims=claims,
            illegible=tuple(Passage((one.note or "no note.",), label=f"({one.id})") for one in document.illegible),
            uncovered=tuple(
                Passage((shortened(one.text),), label=one.label or f"Line {one.place.line}")
                for one in document.uncovered
            )
            + tuple(Passage((one.cause,), label="Not read") for one in document.skipped),
            tables=tuple(table_exhibit(context, table) for table in document.tables),
            plots=tuple(plot_exhibit(context, plot) for plot in document.plots),
        )
    for failure in context.failures:
        failure.place = failure.place or Place(str(document.path))
    return replace(sheet, failures=tuple(context.failures))


def _names(stems: Sequence[str], reserved: Sequence[str]) -> Iterator[str]:
    """Yield names for files that differ even where case does not count, and that TeX and links can take."""
    taken = set(reserved)
    for stem in stems:
        safe = re.sub(r"[^\w.-]+", "-", stem).strip("-.") or "sheet"
        candidates = (f"{safe}-{number}" if number > 1 else safe for number in count(1))
        name = next(candidate for candidate in candidates if candidate.lower() not in taken)
        taken.add(name.lower())
        yield name
