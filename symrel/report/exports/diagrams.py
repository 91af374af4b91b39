"""State diagrams for TikZ and for Graphviz."""

from collections.abc import Sequence

from symrel.errors import InputError
from symrel.formula.printers.plain import plain_text
from symrel.formula.vocabulary import Vocabulary
from symrel.models.descriptions import After, Rate
from symrel.models.model import describe_state
from symrel.report.exports.contents import one_line
from symrel.report.outline import Outline
from symrel.report.render import Renderer
from symrel.report.sections.models import diagram_of

MOST_TIKZ_STATES, MOST_DOT_STATES = 40, 5000
_MOST_TIKZ_ARROWS = 120


def tikz_text(outlines: Sequence[Outline], vocabulary: Vocabulary, renderer: Renderer) -> str:
    """Return a `tikzpicture` for each model."""
    for outline in outlines:
        if not outline.states or outline.arrow_count > _MOST_TIKZ_ARROWS:
            most = f"{MOST_TIKZ_STATES} states or {_MOST_TIKZ_ARROWS} transitions"
            raise InputError(f"model {outline.name} has more than {most}: use --to dot, or --at for a smaller size")
    return renderer.render("diagram", diagrams={one.name: diagram_of(one, vocabulary) for one in outlines})


def dot_text(outline: Outline) -> str:
    """Return a graph in which down states are shaded, and those to start in have a double border."""
    if not outline.states:
        raise InputError(f"model {outline.name} has more than {MOST_DOT_STATES:,} states: use --at for a smaller size")
    lines = [f"digraph {_quoted(outline.name)} {{", "  rankdir=LR;", "  node [shape=ellipse];"]
    for number, state in enumerate(outline.states):
        marks = [f"label={_quoted(describe_state(state, outline.variables))}"]
        marks += [] if number in outline.up else ['class="down"', "style=filled", "fillcolor=gray80"]
        marks += ["peripheries=2"] if number in outline.initial else []
        lines.append(f"  s{number} [{', '.join(marks)}];")
    for (source, target), triggers in outline.arrows.items():
        lines.append(f"  s{source} -> s{target} [label={_quoted('; '.join(map(_spelt, triggers)))}];")
    return "\n".join([*lines, "}", ""])


def _spelt(trigger: Rate | After) -> str:
    if isinstance(trigger, Rate):
        return plain_text(trigger.formula) + " restart" * trigger.restart
    return f"after {trigger.distribution}" + (f" with {plain_text(trigger.branch)}" if trigger.branch else "")


def _quoted(text: str) -> str:
    return '"' + one_line(text).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") + '"'
