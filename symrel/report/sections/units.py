"""The tables on a model of units: what each unit does, and how much it matters."""

from symrel.formula.tree import Node
from symrel.formula.vocabulary import Vocabulary
from symrel.models.descriptions import BlockDiagram, Ends, Schedule
from symrel.report.sections.words import declared, inline
from symrel.report.sheet import Grid
from symrel.report.typesetting.text import Math, Text

_HEADINGS = {
    "joins": "joins",
    "works": "probability of working",
    "fail": "failure {}",
    "life": "life",
    "repair": "repair {}",
    "repair_time": "repair time",
    "test": "tested every",
}


def units_grid(description: BlockDiagram, vocabulary: Vocabulary) -> Grid:
    """Return the units as they are written, with a column for each key that some unit has."""
    units, weight = description.units, "probability" if description.discrete else "rate"
    keys = [key for key in _HEADINGS if any(getattr(unit, key) for unit in units)]
    if keys == ["fail"]:
        keys.append("repair")
    rows = []
    for unit in units:
        symbol, ranges = declared(unit.signature, unit.indices)
        rows.append(((*inline(symbol), *ranges), *(_cell(getattr(unit, key), vocabulary) for key in keys)))
    return Grid((("unit",), *((_HEADINGS[key].format(weight),) for key in keys)), tuple(rows))


def _cell(entry: Node | Ends | Schedule | None, vocabulary: Vocabulary) -> Text:
    if isinstance(entry, Ends):
        sign = Math(r"{} \to {}" if entry.one_way else r"{} \leftrightarrow {}")
        return (*inline(entry.tail, vocabulary), sign, *inline(entry.head, vocabulary))
    if isinstance(entry, Schedule):
        start = (" from ", *inline(entry.offset, vocabulary)) if entry.offset else ()
        return (*inline(entry.period, vocabulary), *start)
    return inline(entry, vocabulary) if entry else ("none",)
