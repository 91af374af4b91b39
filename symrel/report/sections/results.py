"""The section on results: the closed form of each symbol that rests on a model, and how it comes about."""

import shlex
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, islice

from symrel.errors import SymrelError
from symrel.formula import tree
from symrel.formula.latex import latex
from symrel.formula.plain import call_form, plain_text
from symrel.formula.tree import Node
from symrel.formula.vocabulary import Vocabulary
from symrel.report.findings import Found, TooLongError, definitions_of, found, models_under, symbols_of
from symrel.report.sections.prose import prose
from symrel.report.sections.words import Context, assigned, equation, inline, number, sentence, shown, typesetter
from symrel.report.sheet import Passage, Result
from symrel.report.steps import worked_steps
from symrel.report.steps.step import Step
from symrel.report.typesetting.breaking import Typesetter
from symrel.report.typesetting.text import Math, Text, joined
from symrel.runner.task import StoppedError

_MOST_TERMS = 200
_MOST_MEMBERS = 12
_LONGEST_EXACT_NUMBER = 80
_GLOSSARY = {
    "rootsum": r"$\operatorname{rootsum}(f, r, p)$ is the sum of $f$ over the roots $r$ of the polynomial $p$.",
    "realroot": r"$\operatorname{realroot}(p, r, k)$ is the $k$-th smallest real root $r$ of the polynomial $p$.",
    "density": r"$\operatorname{density}(B, u)$ is the density of the duration $B$ at $u$.",
    "duration_moment": r"$\operatorname{duration\_moment}(B, k)$ is the $k$-th moment of the duration $B$.",
    "tail_transform": r"$\operatorname{tail\_transform}(B, s, u, k)$ is the $k$-th derivative by $s$ of "
    r"$\int_{u}^{\infty} e^{-s (x - u)} \, \mathrm{d}B(x)$.",
}


@dataclass(frozen=True)
class _Derivation:
    """A symbol with its closed form and steps. `excuse` says what is missing."""

    symbol: Node
    answer: Found | None = None
    steps: Sequence[Step] = ()
    excuse: str = ""


def results_section(context: Context) -> Iterator[Result]:
    """Yield the results. A step that several of them share is shown under the first."""
    theory = context.theory
    try:
        symbols = [symbol for symbol in symbols_of(theory, context.run, {}) if models_under(symbol, theory)]
    except SymrelError as error:
        yield Result(("The notation",), (Passage((f"It is not derived, as {context.excuse(error)}.",)),))
        return
    families = groupby(symbols, lambda symbol: next(definitions_of(symbol, theory.declarations), symbol))
    derivations = [one for _, members in families for one in _derived_family(context, list(members))]
    setter = typesetter(theory, (formula for one in derivations for step in one.steps for formula in step.formulas))
    homes: dict[Step, Node] = {}
    explained: set[str] = set()
    answers: dict[tuple[Node, frozenset[Step]], Node] = {}
    for one in derivations:
        name = inline(one.symbol)
        excuse = (Passage((one.excuse,)),) if one.excuse else ()
        if one.answer is None:
            yield Result(name, excuse)
        elif (
            one.steps
            and (twin := answers.setdefault((one.answer.tree, frozenset(one.steps[:-1])), one.symbol)) != one.symbol
        ):
            yield Result(name, (shown(setter, [equation(one.symbol, twin)]),))
        else:
            statement = _statement(one.symbol, one.answer, setter, theory.vocabulary)
            steps = _new_steps(one, homes, setter, theory.vocabulary)
            yield Result(name, (*statement, *_new_terms(one.answer, explained), *excuse), tuple(steps))


def _derived_family(context: Context, members: Sequence[Node]) -> Iterator[_Derivation]:
    """Derive the first members of a family, and stop at one that is out of reach, as the others will be too."""
    for position, symbol in enumerate(islice(members, _MOST_MEMBERS)):
        left = len(members) - position - 1
        others = " The rest of its family is left out; symrel derive gives any member." if left else ""
        try:
            answer = context.run(found, symbol, {}, _MOST_TERMS)
        except TooLongError as error:
            command = f"symrel derive FILE {shlex.quote(plain_text(symbol))}"
            yield _Derivation(
                symbol, excuse=f"It is too long for a page, as {error.cause}. It is printed by {command}."
            )
        except SymrelError as error:
            is_hopeless = isinstance(error, StoppedError)
            yield _Derivation(
                symbol, excuse=f"No closed form is given: {sentence(context.excuse(error))}{others * is_hopeless}"
            )
            if is_hopeless:
                return
        else:
            steps, excuse = _steps(context, symbol)
            yield _Derivation(symbol, answer, steps, (excuse + others * (position == _MOST_MEMBERS - 1)).strip())


def _steps(context: Context, symbol: Node) -> tuple[Sequence[Step], str]:
    try:
        return context.run(worked_steps, symbol, {}), ""
    except SymrelError as error:
        return (), f"No derivation is shown: {sentence(context.excuse(error))}"


def _statement(symbol: Node, answer: Found, setter: Typesetter, vocabulary: Vocabulary) -> Iterator[Passage]:
    sizes: Text = ("At ", *assigned(answer.sizes), ",") if answer.sizes else ()
    if answer.decimal and len(plain_text(answer.tree)) > _LONGEST_EXACT_NUMBER:
        yield Passage(sizes, (Math(rf"{latex(symbol)} \approx {number(answer.decimal).latex}"),))
    else:
        yield shown(setter, [equation(symbol, answer.display)], sizes, parts=answer.parts)
        if answer.decimal and answer.decimal != plain_text(answer.tree):
            yield Passage(("As a decimal, this is ", number(answer.decimal), "."))
    if answer.remarks:
        yield Passage(prose(" ".join(sentence(one[0].upper() + one[1:]) for one in answer.remarks), vocabulary))


def _new_terms(answer: Found, explained: set[str]) -> Iterator[Passage]:
    """Explain each of symrel's own functions where a result first has it."""
    for node in answer.tree.walk():
        name = call_form(node)[0] if isinstance(node, tree.Call | tree.Root | tree.RootSum) else ""
        if name in _GLOSSARY and name not in explained:
            explained.add(name)
            yield Passage(
                ("Here ", *(Math(part) if k % 2 else part for k, part in enumerate(_GLOSSARY[name].split("$"))))
            )


def _new_steps(
    derivation: _Derivation, homes: dict[Step, Node], setter: Typesetter, vocabulary: Vocabulary
) -> Iterator[Passage]:
    """Yield the steps, with a pointer in place of each run of them that an earlier result has."""
    placed: list[tuple[Step, Node | None]] = []
    for step in reversed(_before_result(derivation)):
        # Mere words go with the step that they lead to.
        stays = not step.formulas and not (placed and placed[0][1])
        placed.insert(0, (step, None if stays else homes.get(step)))
    for is_shown, group in groupby(placed, lambda pair: pair[1] is not None):
        if is_shown:
            earlier = [inline(home) for home in dict.fromkeys(home for step, home in group if step.formulas) if home]
            yield Passage(("Proceed as for ", *joined(earlier, " and "), "."))
            continue
        for step, _ in group:
            homes.setdefault(step, derivation.symbol)
            yield shown(setter, step.formulas, prose(step.words, vocabulary))


def _before_result(derivation: _Derivation) -> Sequence[Step]:
    """Leave out a last step that only repeats the result, which heads the derivation."""
    match derivation.steps, derivation.answer:
        case [*steps, Step(_, (tree.Relation((left, right)), *parts))], Found() as answer:
            if left == derivation.symbol and right in (answer.tree, answer.display) and len(parts) <= len(answer.parts):
                return steps
    return derivation.steps
