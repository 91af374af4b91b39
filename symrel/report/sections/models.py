"""The section on a model: what it is, its diagram, its rules or units, and its matrix."""

import re
from collections.abc import Iterable, Iterator, Sequence

from symrel.errors import SymrelError
from symrel.formula import tree
from symrel.formula.names import plain
from symrel.formula.parts import unused_letter
from symrel.formula.printers.latex import latex
from symrel.formula.printers.latex_names import latex_letters, latex_word
from symrel.formula.spellings import GREEK
from symrel.formula.vocabulary import Vocabulary
from symrel.models.descriptions import BlockDiagram, Description, Rate, Rules, Trigger
from symrel.models.model import State
from symrel.models.network import nodes_of
from symrel.paper.document import Values
from symrel.report.figures.blocks import block_diagram
from symrel.report.figures.drawing import Drawing
from symrel.report.figures.network import network_diagram
from symrel.report.figures.states import Graph, state_diagram
from symrel.report.outline import Outline, outline_of
from symrel.report.sections.units import ranking_table, units_grid
from symrel.report.sections.words import Context, assigned, inline, named, span, triggered
from symrel.report.sheet import LINE, Grid, ModelSection, Passage
from symrel.report.typesetting.text import Math, Text, counted, extent, joined

_MOST_STATES, _MOST_STATES_OF_UNITS = 40, 8
_MOST_DRAWN_STATES, _MOST_DRAWN_ARROWS = 20, 48
_MOST_ROWS = 60
_MOST_DRAWN_UNITS, _MOST_DRAWN_LINKS = 24, 60
# In ems: a longer label is given a letter, and a wider matrix cannot be scaled to the page.
_LONGEST_LABEL = 8
_WIDEST_MATRIX = 1.45 * LINE


def model_section(context: Context, description: Description) -> ModelSection:
    """Describe a model at its default sizes."""
    vocabulary = context.spec.vocabulary
    written = tuple(_written(description, vocabulary))
    most = _MOST_STATES_OF_UNITS if isinstance(description, BlockDiagram) else _MOST_STATES
    try:
        outline: Outline = context.run(outline_of, description.name, {}, most)
    except SymrelError as error:
        excuse = Passage((f"Its states are not spelt out, as {context.excuse(error)}.",))
        return ModelSection(description.name, (excuse,), grids=written)
    summary = Passage((*_counts(outline), *_conditions(outline, description, vocabulary)))
    ranked: tuple[Passage, ...] = ()
    if isinstance(description, BlockDiagram):
        ranked, grid = ranking_table(context, description, len(outline.units))
        written += grid
        if picture := structure_diagram(description, outline):
            summary = summary if outline.links else Passage(_counts(outline))
            return ModelSection(outline.name, (summary,), *picture, written, ranked)
    diagram, caption = None, Text()
    if 0 < len(outline.states) <= _MOST_DRAWN_STATES and len(outline.arrows) <= _MOST_DRAWN_ARROWS:
        diagram, caption = diagram_of(outline, vocabulary)
    matrix = tuple(_matrix(outline, vocabulary))
    if not matrix and not diagram and not written and 0 < len(outline.arrows) <= _MOST_ROWS:
        written = (_transitions(outline, vocabulary),)
    elif not matrix and not outline.durations and not outline.units:
        matrix = (Passage((f"The {_matrix_name(outline)} is too large to show.",)),)
    return ModelSection(outline.name, (summary,), diagram, caption, written, ranked + matrix)


def state_label(state: State) -> Math:
    """Return the name of a state, or the values of its variables."""
    if not isinstance(state, str):
        return Math(str(state[0]) if len(state) == 1 else f"({','.join(map(str, state))})")
    if (parts := re.fullmatch(r"([A-Za-z]+?)_?([0-9]+)", state)) and (len(parts[1]) == 1 or parts[1] in GREEK):
        return Math(f"{latex_letters(parts[1])}_{{{parts[2]}}}")
    return Math(latex_word(state))


def diagram_of(outline: Outline, vocabulary: Vocabulary) -> tuple[Drawing, Text]:
    """Return the state diagram and its caption, which spells out the labels that were too long."""
    letter = unused_letter("q w g", vocabulary)
    letters: dict[Text, Math] = {}
    arrows = {}
    for link, triggers in outline.arrows.items():
        label = _label(triggers, vocabulary)
        if extent(label) > _LONGEST_LABEL:
            label = (letters.setdefault(label, named(plain(letter, len(letters) + 1))),)
        arrows[link] = label
    names: list[Text] = [(state_label(state),) for state in outline.states]
    caption: Text = ("Down states are shaded. ",) if outline.up_count < outline.state_count else ()
    caption += ("An arrow from outside marks the start.",) if outline.initial else ()
    if letters:
        caption += (" Labels: ", *joined(((name, ": ", *label) for label, name in letters.items()), "; "), ".")
    return state_diagram(Graph(names, arrows, outline.up, list(outline.initial), _lattice(outline))), caption


def _label(triggers: Iterable[Trigger], vocabulary: Vocabulary) -> Text:
    return joined((triggered(trigger, vocabulary) for trigger in triggers), "; ")


def _lattice(outline: Outline) -> list[complex]:
    """Place states of two variables by the ranks of their values."""
    if len(outline.variables) != 2:
        return []
    xs, ys = (sorted(set(values)) for values in zip(*outline.states, strict=True))
    return [complex(xs.index(state[0]), ys.index(state[1])) for state in outline.states]


def _counts(outline: Outline) -> Text:
    sizes = ("At ", *assigned(outline.sizes), ", it is") if outline.sizes else ("It is",)
    time = "discrete" if outline.discrete else "continuous"
    if outline.units:
        nodes = f", which link {counted(len(nodes_of(outline.links)), 'node')}" if outline.links else ""
        return (*sizes, f" a system of {counted(len(outline.units), 'independent unit')} in {time} time{nodes}.")
    kind = "a regenerative process" if outline.durations else f"a Markov chain in {time} time"
    counts = f"{counted(outline.state_count, 'state')} and {counted(outline.arrow_count, 'transition')}"
    text: Text = (*sizes, f" {kind}, with {counts}.")
    if outline.durations:
        names = joined(((named(name),) for name in outline.durations), " or ")
        text += (" A transition “after” ", *names, " happens when a duration of that law ends.")
    return text


def _conditions(outline: Outline, description: Description, vocabulary: Vocabulary) -> Iterator[str | Math]:
    if outline.variables and not outline.units and len(outline.variables) <= 8:
        names = ", ".join(named(name).latex for name in outline.variables)
        yield from (" A state is the value of ", Math(f"({names})" if len(outline.variables) > 1 else names), ".")
    if outline.initial and not outline.units:
        starts = [
            (
                state_label(outline.states[state]),
                *(() if len(outline.initial) == 1 else (" with probability ", *inline(weight, vocabulary))),
            )
            for state, weight in outline.initial.items()
        ]
        yield from (" It starts in ", *joined(starts), ".")
    if description.up is not None and not isinstance(description.up, tree.States):
        yield from (" It works while ", *inline(description.up, vocabulary), ".")
    elif outline.states and 0 < outline.up_count < outline.state_count:
        yield from (" It works in ", *joined((state_label(outline.states[one]),) for one in sorted(outline.up)), ".")
    elif outline.up_count < outline.state_count:
        yield f" It works in {counted(outline.up_count, 'state')}."


def structure_diagram(description: BlockDiagram, outline: Outline) -> tuple[Drawing, Text] | None:
    """Return the network or the block diagram of some units, with its caption; if there is one that can be drawn."""
    if 0 < len(outline.links) <= _MOST_DRAWN_LINKS:
        caption = "Square boxes are units."
        caption += " An arrow marks a one-way link." * any(link.one_way for link in outline.links)
        caption += " The nodes to be connected are shaded." * bool(outline.terminals)
        return network_diagram(outline.links, outline.terminals), (caption,)
    if description.up is None or len(outline.units) > _MOST_DRAWN_UNITS:
        return None
    units = [tree.symbol_for(name) for name in outline.units]
    if (blocks := block_diagram(_unrolled(description.up, outline.sizes), units)) is None:
        return None
    # Only the label of a vote has words.
    has_vote = any(isinstance(span, str) for label in blocks.labels for span in label.text)
    votes = " A vote needs so many of the units before it." * has_vote
    return blocks, (f"The system works while the units along some path do.{votes}",)


def _unrolled(node: tree.Node, values: Values) -> tree.Node:
    """Put in the sizes, and write out the sums and products between whole numbers."""
    known: dict[tree.Node, tree.Node] = {tree.symbol_for(name): value for name, value in values.items()}
    match node := known.get(node) or node.map(lambda child: _unrolled(child, values)):
        case tree.Repeated("sum" | "product" as kind, body, index, tree.Number(low), tree.Number(high), None):
            if 0 < high - low < _MOST_DRAWN_UNITS:
                parts = tuple(_unrolled(body, {index: tree.whole(k)}) for k in range(int(low), int(high) + 1))
                return tree.Sum(parts) if kind == "sum" else tree.Product(parts)
    return node


def _written(description: Description, vocabulary: Vocabulary) -> Iterator[Grid]:
    """Yield the rules or the units, which hold at every size."""
    weight = "probability" if description.discrete else "rate"
    rows: list[tuple[Text, ...]] = []
    if isinstance(description, BlockDiagram):
        yield units_grid(description, vocabulary)
    elif isinstance(description, Rules):
        for rule in description.rules:
            each = [(span(tree.symbol_for(one.index), one.low, one.high),) for one in rule.each]
            when = joined([*each, *([inline(rule.when, vocabulary)] if rule.when else [])]) or ("always",)
            changes = joined((*inline(one.target), Math(r"{} \to {}"), *inline(one.value)) for one in rule.assignments)
            rows.append((when, changes, triggered(rule.trigger, vocabulary)))
        yield Grid((("when",), ("change",), (weight,)), tuple(rows))


def _transitions(outline: Outline, vocabulary: Vocabulary) -> Grid:
    names = [(state_label(state),) for state in outline.states]
    rows = [(names[i], names[j], _label(triggers, vocabulary)) for (i, j), triggers in outline.arrows.items()]
    return Grid((("from",), ("to",), ("probability" if outline.discrete else "rate",)), tuple(rows))


def _matrix_name(outline: Outline) -> str:
    return "transition matrix" if outline.discrete else "generator"


def _matrix(outline: Outline, vocabulary: Vocabulary) -> Iterator[Passage]:
    """Yield the matrix; if it is too wide, with letters on its diagonal; and if it still is, nothing."""
    if not outline.states or outline.durations:
        return
    letter = unused_letter("d e w", vocabulary)
    shorthand = [tree.symbol_for(plain(letter, state + 1)) for state in range(len(outline.states))]
    order = ("In the order ", *joined((state_label(state),) for state in outline.states))
    words = (*order, f", the {_matrix_name(outline)} is")
    in_full = Math(latex(_entries(outline, outline.diagonal), clashes=vocabulary.clashes))
    if in_full.width <= 1.1 * LINE or (outline.discrete and in_full.width <= _WIDEST_MATRIX):
        yield Passage(words, (in_full,))
    elif not outline.discrete:
        diagonal = [tree.Negative(name) for name in shorthand]
        shortened = Math(latex(_entries(outline, diagonal), clashes=vocabulary.clashes))
        if shortened.width <= _WIDEST_MATRIX:
            yield Passage(words, (shortened,))
            entry = Math(f"{latex_letters(letter)}_{{k}}")
            yield Passage(("where ", entry, " is the sum of the other entries in row ", Math("k"), "."))


def _entries(outline: Outline, diagonal: Sequence[tree.Node]) -> tree.Matrix:
    entries = {
        link: one.formula for link, triggers in outline.arrows.items() for one in triggers if isinstance(one, Rate)
    }
    states = range(len(outline.states))
    absorbing = set(states) - {source for source, _ in entries}
    for state in states:
        if state in absorbing:
            entries[state, state] = tree.whole(int(outline.discrete))
        elif diagonal:
            entries[state, state] = diagonal[state]
    return tree.Matrix(tuple(tuple(entries.get((i, j), tree.whole(0)) for j in states) for i in states))
