"""The [[claims]] of a file. One that cannot be read spoils only itself."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from typing import TYPE_CHECKING

from symrel.claims.claim import Claim
from symrel.displays.display import read_display
from symrel.errors import InputError, Place, SymrelError, located
from symrel.files import path_beside
from symrel.formula.declarations import Declarations
from symrel.formula.names import Name
from symrel.formula.vocabulary import Vocabulary
from symrel.paper.cycles import refuse_cycles
from symrel.paper.document import Uncovered
from symrel.paper.restrictions import restricted
from symrel.paper.schema import ClaimEntry, DerivationFile
from symrel.paper.source import Source
from symrel.paper.values import read_values, with_sizes
from symrel.reader.read import read_condition, read_ranges, read_small

if TYPE_CHECKING:
    from symrel.paper.manuscript import Equation


def identifiers(given: Sequence[str | None], table: str, source: Source) -> list[str]:
    """Return the id of each entry of a table, by default its position, and refuse two that are alike."""
    places: dict[str, Place] = {}
    for position, text in enumerate(given):
        identifier = str(position + 1) if text is None else text
        place = source.place(table, position, "id")
        if identifier in places:
            raise InputError(f"the id {identifier} is used twice: here and on line {places[identifier].line}", place)
        places[identifier] = place
    return list(places)


class ClaimReader:
    """Reads the claims, and the manuscript that they may point into."""

    def __init__(self, entries: DerivationFile, spoilt: Mapping[int, InputError], source: Source) -> None:
        self._claims = entries.claims
        self._identifiers = identifiers([claim.id for claim in entries.claims], "claims", source)
        self._spoilt = spoilt
        self._source = source
        self._manuscript = entries.manuscript
        self._equations: tuple[Equation, ...] = ()
        self.inputs: tuple[Path, ...] = ()
        self.skipped: tuple[InputError, ...] = ()
        if entries.manuscript is not None:
            from symrel.paper.manuscript import read_manuscript

            with source.at("manuscript"):
                manuscript = read_manuscript(path_beside(source.file, entries.manuscript, (".tex", ".ltx")))
            self._equations, self.inputs, self.skipped = manuscript.equations, manuscript.inputs, manuscript.skipped
        self._labelled: defaultdict[str, list[Equation]] = defaultdict(list)
        for equation in self._equations:
            if equation.label:
                self._labelled[equation.label].append(equation)

    def texts(self, vocabulary: Vocabulary) -> Iterator[tuple[str, tuple[Name, ...]]]:
        """Yield the text of each claim with the names that it binds, for the names that its use declares."""
        for position, claim in enumerate(self._claims):
            try:
                printed, _ = self._printed(position, claim)
                bound = tuple(span.index for span in read_ranges(claim.each, vocabulary)) if claim.each else ()
            except SymrelError:
                continue  # `read` meets the same fault, and reports it.
            yield printed, bound
            yield from ((text, bound) for text in [claim.where, *claim.at.values()] if text)

    def read(self, vocabulary: Vocabulary, declarations: Declarations) -> tuple[Claim, ...]:
        """Read every claim."""
        return tuple(
            self._claim(position, claim, vocabulary, declarations) for position, claim in enumerate(self._claims)
        )

    def uncovered(self) -> tuple[Uncovered, ...]:
        """Return the manuscript's numbered equations that no claim names."""
        named = {claim.label.strip() for claim in self._claims if claim.label}
        missed = (each for each in self._equations if each.numbered and not named & {each.label, each.group})
        return tuple(Uncovered(equation.label, equation.text, equation.place) for equation in missed)

    def _claim(self, position: int, entry: ClaimEntry, vocabulary: Vocabulary, declarations: Declarations) -> Claim:
        printed, place = entry.printed or "", self._source.place("claims", position)
        claim = Claim(self._identifiers[position], printed, InputError(""), expect=entry.expect, note=entry.note)
        try:
            printed, place = self._printed(position, entry)
            keyed = self._with_keys(replace(claim, printed=printed, place=place), position, entry, vocabulary)
            with located(place):
                return _as_printed(keyed, with_sizes(vocabulary, keyed.at), declarations)
        except InputError as fault:
            return replace(claim, printed=printed, statement=fault.with_traceback(None), place=place)

    def _with_keys(self, claim: Claim, position: int, entry: ClaimEntry, vocabulary: Vocabulary) -> Claim:
        path = ("claims", position)
        with self._source.at(*path, "each"):
            each = read_ranges(entry.each, vocabulary) if entry.each else ()
        bound = tuple(span.index for span in each)
        with self._source.at(*path, "at"):
            at = read_values(entry.at.items(), vocabulary, bound)
        vocabulary = with_sizes(vocabulary, at)
        with self._source.at(*path, "where"):
            where = read_condition(entry.where, vocabulary, bound) if entry.where else None
        with self._source.at(*path, "small"):
            small = tuple(read_small(name, vocabulary) for name in entry.small)
        return replace(claim, at=at, where=where, each=each, small=small)

    def _printed(self, position: int, entry: ClaimEntry) -> tuple[str, Place]:
        if position in self._spoilt:
            raise self._spoilt[position]
        if entry.printed is not None and entry.label is None:
            return entry.printed, self._source.place("claims", position, "printed")
        with self._source.at("claims", position, "label"):
            if entry.label is None or entry.printed is not None:
                raise InputError("a claim needs either printed or label, and not both")
            equation = self._equation(entry.label.strip())
        return equation.text, equation.place

    def _equation(self, label: str) -> "Equation":
        if self._manuscript is None:
            raise InputError('a label needs a manuscript: put manuscript = "paper.tex" at the top of the file')
        found = self._labelled.get(label, [])
        if len(found) > 1:
            raise InputError(f"the label {label} stands at both {found[0].place} and {found[1].place}")
        if not found:
            nearest = get_close_matches(label, self._labelled, n=1)
            advice = f"; did you mean {nearest[0]}?" if nearest else ""
            unread = f" (not read: {self.skipped[0]})" if self.skipped else ""
            raise InputError(f"no equation of {self._manuscript} has the label {label}{unread}{advice}")
        if found[0].fault:
            raise found[0].fault
        return found[0]


def _as_printed(keyed: Claim, vocabulary: Vocabulary, declarations: Declarations, other: bool = False) -> Claim:
    """Read the text of a claim whose keys are read. With `other`, take the less likely reading of its layout."""
    display = read_display(keyed.printed, vocabulary, declarations, [span.index for span in keyed.each], other)
    refuse_cycles(display.definitions, vocabulary)
    defined = replace(keyed, definitions=display.definitions)
    first, *others = (restricted(defined, statement, declarations) for statement in display.statements)
    claim = replace(first, others=tuple(others), assumptions=display.assumptions, excuse=display.doubts.excuse)
    if display.doubts.met and not other:
        with suppress(InputError):
            return replace(claim, other_reading=_as_printed(keyed, vocabulary, declarations, True))
    return claim
