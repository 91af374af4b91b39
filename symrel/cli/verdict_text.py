"""Verdicts for people, printed in order as they come."""

import re
import textwrap
from collections import Counter
from collections.abc import Sequence

from symrel.claims.claim import Claim, Outcome, Verdict
from symrel.claims.reading import equation_of
from symrel.cli.status import ExitStatus, status_of_verdict
from symrel.cli.terminal import Progress, Span, Terminal, complain
from symrel.errors import InputError
from symrel.formula.printers.plain import plain_text
from symrel.paper.document import Document, Values
from symrel.report.grounds import before_correct, default_sizes, in_words
from symrel.report.typesetting.text import counted
from symrel.runner.checking import FileCheck

_STYLES = {
    Verdict.PROVED: "bold green",
    Verdict.MATCHES: "bold green",
    Verdict.APPROXIMATES: "bold green",
    Verdict.UNDECIDED: "bold yellow",
    Verdict.REFUTED: "bold red",
    Verdict.UNREADABLE: "bold magenta",
}
_INDENT = 4
_FORMULA_INDENT = 8
# The part of a method that is shown even in brief.
_LATER_TERM = re.compile(r"[^; ][^;]*later term [^;]*")


class VerdictPrinter:
    """Prints whatever is settled and has nothing unsettled before it."""

    def __init__(self, files: Sequence[FileCheck], terminal: Terminal, progress: Progress, brief: bool) -> None:
        self._files = files
        self._terminal = terminal
        self._progress = progress
        self._brief = brief
        self._files_done = 0
        self._claims_done = 0
        self._first_to_assume: dict[tuple[str, ...], Claim] = {}

    def catch_up(self) -> None:
        """Print the results that have come since the last call."""
        while self._files_done < len(self._files):
            file = self._files[self._files_done]
            while file.document and self._claims_done in file.outcomes:
                self._progress.clear()
                if self._claims_done == 0:
                    self._heading(file.document)
                self._claim(file.document, file.claims[self._claims_done], file.outcomes[self._claims_done])
                self._claims_done += 1
            if not file.finished:
                return
            self._progress.clear()
            self._close(file)
            self._first_to_assume.clear()
            self._files_done, self._claims_done = self._files_done + 1, 0

    def finish(self) -> None:
        """Print the rest, and the summary line."""
        self.catch_up()
        results = [result for file in self._files for result in file.results()]
        counts = Counter(outcome.verdict for _, outcome in results)
        expected = Counter(outcome.verdict for claim, outcome in results if claim.expect is outcome.verdict)
        spans: list[Span] = [counted(len(results), "claim")]
        for verdict in filter(counts.get, Verdict):
            spans += [": " if len(spans) == 1 else ", ", (f"{counts[verdict]} {verdict}", _STYLES[verdict])]
            if expected[verdict] and status_of_verdict(verdict, None) is not ExitStatus.OK:
                spans.append(f" ({expected[verdict]} as expected)")
        if surprises := sum(claim.expect not in (None, outcome.verdict) for claim, outcome in results):
            spans += ["; ", (f"{surprises} not as expected", "bold red")]
        if errors := sum(file.error is not None for file in self._files):
            spans += ["; ", (f"{counted(errors, 'file')} with an error", "bold red")]
        self._terminal.line(*spans)

    def _heading(self, document: Document) -> None:
        self._terminal.line((str(document.path), "bold"), f": {document.title}" if document.title else "")
        self._terminal.line()

    def _close(self, file: FileCheck) -> None:
        if file.error or not file.document:
            complain(file.error)
            return
        document, line = file.document, self._terminal.line
        if not file.claims:
            self._heading(document)
        for illegible in document.illegible:
            line((f"[{illegible.id}] ", "bold"), ("illegible", "dim"), f": {illegible.note}" if illegible.note else "")
        for equation in document.uncovered:
            name = equation.label or textwrap.shorten(equation.text, 60, placeholder=" ...")
            line(("not checked", "yellow"), f": {name} ({equation.place})")
        for fault in document.skipped:
            line(("not read", "yellow"), f": {fault.cause} ({fault.place})")
        has_notes = document.illegible or document.uncovered or document.skipped
        if has_notes or (file.claims and not self._is_detailed(*file.results()[-1])):
            line()

    def _is_detailed(self, claim: Claim, outcome: Outcome) -> bool:
        return not self._brief or status_of_verdict(outcome.verdict, claim.expect) is not ExitStatus.OK

    def _claim(self, document: Document, claim: Claim, outcome: Outcome) -> None:
        spans: list[Span] = [(f"[{claim.id}] ", "bold"), (outcome.verdict, _STYLES[outcome.verdict])]
        if claim.expect not in (None, outcome.verdict):
            spans.append((f", but {claim.expect} was expected", "bold red"))
        elif claim.expect and status_of_verdict(outcome.verdict, None) is not ExitStatus.OK:
            spans.append(", as expected")
        spans.append((f"  {claim.place}" if claim.place else "", "dim"))
        first = self._first_to_assume.setdefault(outcome.assumptions, claim)
        if self._is_detailed(claim, outcome):
            self._terminal.line(*spans)
            self._reading(document, claim, outcome)
            self._explanation(claim, outcome)
            self._terminal.line()
            return
        is_repeated = first is not claim and outcome.assumptions
        self._terminal.line(*spans, f"  assumed as in [{first.id}]" if is_repeated else "")
        for assumption in () if is_repeated else outcome.assumptions:
            self._item("assumed", assumption)
        for remark in _LATER_TERM.findall(outcome.method):
            self._item("but", remark)

    def _reading(self, document: Document, claim: Claim, outcome: Outcome) -> None:
        if isinstance(claim.statement, InputError):
            self._item("printed", textwrap.shorten(claim.printed, 400, placeholder=" ..."))
            self._item("error", str(claim.statement))
            return
        for relation in claim.relations:
            self._relation(document, relation)
        if claim.definitions:
            self._label("with")
        for definition in claim.definitions:
            self._terminal.formula(equation_of(definition), _FORMULA_INDENT)
        self._item("small", ", ".join(map(str, claim.small)))
        self._item("error" if outcome.verdict is Verdict.UNREADABLE else "method", outcome.method)
        for assumption in outcome.assumptions:
            self._item("assumed", assumption)

    def _relation(self, document: Document, claim: Claim) -> None:
        assert not isinstance(claim.statement, InputError)
        self._terminal.formula(claim.statement, _FORMULA_INDENT)
        spans = [
            f"{each.index} in {plain_text(each.low)}..{plain_text(each.high) if each.high else ''}"
            for each in claim.each
        ]
        self._item("for each", ", ".join(spans))
        self._item("at", _assigned(claim.at))
        self._item("only at the default", _assigned(default_sizes(claim, document.spec.declarations.sizes)))
        self._item("where", plain_text(claim.where) if claim.where else "")

    def _explanation(self, claim: Claim, outcome: Outcome) -> None:
        if outcome.counterexample:
            self._item("counterexample", in_words(outcome.counterexample))
        if outcome.correct_tree and self._terminal.unicode:
            self._label(before_correct(outcome))
            self._terminal.formula(outcome.correct_tree, _FORMULA_INDENT)
        else:
            self._item(before_correct(outcome), outcome.correct or "")
        for repair in outcome.repairs:
            self._item("repair", repair.slip)
            self._terminal.formula(repair.statement, _FORMULA_INDENT, repair.changed)
        self._item("inherits its error from", outcome.follows_from or "")
        for hint in outcome.hints:
            self._item("hint", hint)
        self._item("note", claim.note)

    def _label(self, label: str, *spans: Span) -> None:
        self._terminal.line((f"{' ' * _INDENT}{label}: ", "cyan"), *spans)

    def _item(self, label: str, text: str) -> None:
        if text:
            self._label(label, text.strip().replace("\n", "\n" + " " * _FORMULA_INDENT))


def _assigned(values: Values) -> str:
    return ", ".join(f"{name} = {plain_text(value)}" for name, value in values.items())
