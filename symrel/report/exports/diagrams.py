"""State diagrams and networks for TikZ and for Graphviz."""

from collections.abc import Sequence

from symrel.engines.specification import Specification
from symrel.errors import InputError
from symrel.formula.printers.plain import plain_text
from symrel.models.descriptions import After, BlockDiagram, Rate
from symrel.models.model import describe_state
from symrel.report.exports.contents import one_line
from symrel.report.figures.drawing import Drawing
from symrel.report.outline import Outline
from symrel.report.render import Renderer
from symrel.report.sections.models import diagram_of, structure_diagram
from symrel.report.typesetting.text import Text

MOST_TIKZ_STATES, MOST_DOT_STATES = 40, 5000
_MOST_TIKZ_ARROWS = 120


def tikz_text(outlines: Sequence[Outline], spec: Specification, renderer: Renderer) -> str:
    """Return a `tikzpicture` for each model."""
    return renderer.render("diagram", diagrams={one.name: _picture(one, spec) for one in outlines})


def _picture(outline: Outline, spec: Specification) -> tuple[Drawing, Text]:
    """Return the state diagram; of a network, or of units that have none, the diagram of the structure."""
    model, is_small = spec.models[outline.name], outline.states and outline.arrow_count <= _MOST_TIKZ_ARROWS
    by_structure = outline.links or not is_small
    if isinstance(model, BlockDiagram) and by_structure and (found := structure_diagram(model, outline)):
        return found
    if not is_small:
        most = f"{MOST_TIKZ_STATES} states or {_MOST_TIKZ_ARROWS} transitions"
        raise _not_drawn(outline, f"more than {most}: use --to dot, or --at for a smaller size")
    return diagram_of(outline, spec.vocabulary)


def _not_drawn(outline: Outline, excess: str) -> InputError:
    lack = "no state diagram, as not all of its units move at rates"
    return InputError(f"model {outline.name} has {excess if outline.has_chain else lack}")


def dot_text(outline: Outline) -> str:
    """Return a network; or a graph in which down states are shaded, and those to start in have a double border."""
    if outline.links:
        return _network_text(outline)
    if not outline.states:
        raise _not_drawn(outline, f"more than {MOST_DOT_STATES:,} states: use --at for a smaller size")
    lines = [f"digraph {_quoted(outline.name)} {{", "  rankdir=LR;", "  node [shape=ellipse];"]
    for number, state in enumerate(outline.states):
        marks = [f"label={_quoted(describe_state(state, outline.variables))}"]
        marks += [] if number in outline.up else ['class="down"', "style=filled", "fillcolor=gray80"]
        marks += ["peripheries=2"] if number in outline.initial else []
        lines.append(f"  s{number} [{', '.join(marks)}];")
    for (source, target), triggers in outline.arrows.items():
        lines.append(f"  s{source} -> s{target} [label={_quoted('; '.join(map(_spelt, triggers)))}];")
    return "\n".join([*lines, "}", ""])


def _network_text(outline: Outline) -> str:
    lines = [f"digraph {_quoted(outline.name)} {{", "  rankdir=LR;"]
    lines += [f"  {_quoted(str(node))} [style=filled, fillcolor=gray80];" for node in outline.terminals]
    for link in outline.links:
        tail, head, label = (_quoted(str(name)) for name in (link.tail, link.head, link.unit))
        lines.append(f"  {tail} -> {head} [label={label}{'' if link.one_way else ', dir=none'}];")
    return "\n".join([*lines, "}", ""])


def _spelt(trigger: Rate | After) -> str:
    if isinstance(trigger, Rate):
        return plain_text(trigger.formula) + " restart" * trigger.restart
    return f"after {trigger.distribution}" + (f" with {plain_text(trigger.branch)}" if trigger.branch else "")


def _quoted(text: str) -> str:
    return '"' + one_line(text).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") + '"'
