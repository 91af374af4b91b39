"""The formats that a file can be exported to."""

from symrel.claims.any_size.parts import general_sizes
from symrel.claims.derive import validate
from symrel.claims.instances import require_values
from symrel.engines.evaluator import Evaluator
from symrel.errors import InputError
from symrel.paper.document import Document, Values
from symrel.report.exports.contents import Export
from symrel.report.exports.diagrams import MOST_DOT_STATES, MOST_TIKZ_STATES, dot_text, tikz_text
from symrel.report.exports.macros import latex_macros
from symrel.report.exports.prism import prism_text
from symrel.report.exports.python import python_module
from symrel.report.findings import Run
from symrel.report.outline import outline_of
from symrel.report.render import Renderer


def exported(document: Document, to: str, run: Run, at: Values, model: str | None, prefix: str) -> Export:
    """Return a file's results or its models in one of the formats of `symrel export`."""
    models = list(document.spec.models)
    if model is not None and model not in models:
        raise InputError(f"there is no model {model}; the file has {', '.join(models) or 'none'}")
    run(_check_input, at)
    if to == "macros":
        return latex_macros(document, run, at, model, prefix)
    if to == "python":
        return python_module(document, run, at, model)
    chosen = [model] if model else models
    if not chosen:
        raise InputError("the file has no model to export")
    if to == "tikz":
        outlines = [run(outline_of, name, at, MOST_TIKZ_STATES) for name in chosen]
        return Export(tikz_text(outlines, document.spec, Renderer("tex")))
    if to == "dot":
        return Export("\n".join(dot_text(run(outline_of, name, at, MOST_DOT_STATES)) for name in chosen))
    if len(chosen) > 1:
        raise InputError(f"a PRISM file holds one model: give --model, with one of {', '.join(chosen)}")
    return Export(run(_as_prism, chosen[0], at))


def _check_input(evaluator: Evaluator, at: Values) -> None:
    if general := general_sizes(evaluator, at):
        raise InputError(f"an export needs a number for {general[0]}; symrel derive gives a formula for a general size")
    require_values(evaluator.scope(at))
    if not at:
        validate(evaluator)


def _as_prism(evaluator: Evaluator, name: str, at: Values) -> str:
    if evaluator.spec.has_hazards(evaluator.description(name)):
        raise InputError(f"PRISM has no rates that vary in time, and model {name} has one")
    return prism_text(evaluator.model(name, evaluator.scope(at)))
