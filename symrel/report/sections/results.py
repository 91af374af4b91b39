"""The section on results: the closed form of each symbol that rests on a model, and how it comes about."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from symrel.claims.dependencies import models_under
from symrel.engines.specification import Specification
from symrel.errors import SymrelError
from symrel.formula import tree
from symrel.formula.compose import length
from symrel.formula.declarations import Definition
from symrel.formula.parts import Parts
from symrel.formula.printers.plain import call_form, plain_text
from symrel.formula.tree import Node
from symrel.formula.vocabulary import Vocabulary
from symrel.reader.read import read_formula
from symrel.report.findings import ClosedForm, found, needs_solving, symbols_of
from symrel.report.lengths import TooLongError
from symrel.report.sections.prose import prose
from symrel.report.sections.words import Context, assigned, equation, inline, sentence, shown, typesetter
from symrel.report.sheet import Passage, Result
from symrel.report.steps import worked_steps
from symrel.report.steps.layout.step import Step
from symrel.report.typesetting.text import Math, joined
from symrel.runner.task import StoppedError

_LONGEST_RESULT = 1200
_MOST_MEMBERS = 12
_LONGEST_EXACT_NUMBER = 80
# A result of more marks than this is given as an earlier one that it equals.
_WORTH_REPEATING = 12
_GLOSSARY = {
    "rootsum": r"$\operatorname{rootsum}(f, r, p)$ is the sum of $f$ over the roots $r$ of the polynomial $p$.",
    "realroot": r"$\operatorname{realroot}(p, r, k)$ is the $k$-th smallest real root $r$ of the polynomial $p$.",
    "solve": r"$\operatorname{solve}(f = 0, r > a)$ is the one solution $r$ of the equation in that range.",
    "density": r"$\operatorname{density}(B, u)$ is the density of the duration $B$ at $u$.",
    "duration_moment": r"$\operatorname{duration\_moment}(B, k)$ is the $k$-th moment of the duration $B$.",
    "tail_transform": r"$\operatorname{tail\_transform}(B, s, u, k)$ is the $k$-th derivative by $s$ of "
    r"$\int_{u}^{\infty} e^{-s (x - u)} \, \mathrm{d}B(x)$.",
}


@dataclass(frozen=True)
class _Family:
    """The members of one entry of the notation, each with its closed form or why it has none, and the steps of one."""

    members: dict[Node, ClosedForm | str]
    is_complete: bool
    derived: Node | None = None
    steps: Sequence[Step] = ()


def results_section(context: Context) -> Iterator[Result]:
    """Yield a result for each entry of the notation. A step that several share is shown under the first."""
    spec = context.spec
    try:
        symbols = [symbol for symbol in symbols_of(spec, context.run, {}) if models_under(symbol, spec)]
    except SymrelError as error:
        yield Result((Passage((f"The notation is not derived, as {context.excuse(error)}.",)),))
        return
    entries = groupby(symbols, lambda symbol: next(iter(spec.declarations.definitions_of(symbol)), symbol))
    families = [_family(context, list(members), _is_alias(entry)) for entry, members in entries]
    answers = [answer for family in families for answer in family.members.values() if isinstance(answer, ClosedForm)]
    steps = [formula for family in families for step in family.steps for formula in step.formulas]
    writer = _Writer(spec, [*steps, *(answer.display for answer in answers)])
    for family in families:
        yield Result(tuple(writer.statement(family)), tuple(writer.derivation(family)))


def _is_alias(entry: Definition | Node) -> bool:
    return isinstance(entry, Definition) and isinstance(entry.body, tree.Symbol)


def _family(context: Context, symbols: Sequence[Node], is_alias: bool) -> _Family:
    """Derive the first members, and stop once they are too long or spend their budget, as the rest would too."""
    members: dict[Node, ClosedForm | str] = {}
    for symbol in symbols[:_MOST_MEMBERS]:
        try:
            members[symbol] = context.run(found, symbol, {}, _LONGEST_RESULT)
        except TooLongError as error:
            members[symbol] = f" is left to symrel derive, as {error.cause}."
            if len(members) == 1 or sum(isinstance(answer, str) for answer in members.values()) > 1:
                break
        except SymrelError as error:
            members[symbol] = f": no closed form is given, as {sentence(context.excuse(error))}"
            if isinstance(error, StoppedError):
                break
    forms = {symbol: answer.tree for symbol, answer in members.items() if isinstance(answer, ClosedForm)}
    # A matrix has no steps, and a member that is just 1, as a moment of order 0 is, shows nothing of the others.
    plain = [symbol for symbol, form in forms.items() if not isinstance(form, tree.Matrix)]
    first = next((symbol for symbol in plain if len(symbols) == 1 or forms[symbol] != tree.whole(1)), None)
    if first is None or is_alias or not needs_solving(first, context.spec):
        return _Family(members, len(members) == len(symbols))
    try:
        steps = context.run(worked_steps, first, {})
    except SymrelError as error:
        steps = [Step(f"None is shown, as {sentence(context.excuse(error))}")]
    return _Family(members, len(members) == len(symbols), first, steps)


class _Writer:
    """Writes the results in turn, and remembers what has been said."""

    def __init__(self, spec: Specification, beside: Sequence[Node]) -> None:
        self.vocabulary = spec.vocabulary
        self.setter = typesetter(spec, beside)
        self.owners: dict[Node, tuple[Node, ClosedForm]] = {}
        self.homes: dict[Step, Node] = {}
        self.explained: set[str] = set()

    def statement(self, family: _Family) -> Iterator[Passage]:
        answers = {symbol: answer for symbol, answer in family.members.items() if isinstance(answer, ClosedForm)}
        if answers:
            sizes = {name: value for answer in answers.values() for name, value in answer.sizes.items()}
            lines = tuple(self.all_lines(answers))
            yield Passage(("At ", *assigned(sizes), ",") if sizes else (), lines)
        for symbol, excuse in family.members.items():
            if isinstance(excuse, str):
                yield Passage((*inline(symbol), excuse))
        remarks = dict.fromkeys(remark for answer in answers.values() for remark in answer.remarks)
        if remarks:
            yield Passage(prose(" ".join(sentence(one[0].upper() + one[1:]) for one in remarks), self.vocabulary))
        for answer in answers.values():
            yield from self.new_terms(answer)
        if not family.is_complete:
            yield Passage(("The other members are left out.",))

    def all_lines(self, answers: dict[Node, ClosedForm]) -> Iterator[Math]:
        """Yield the closed forms. Named parts that neighbours share are given once, after the last of them."""
        formulas = [self.formula(symbol, answer) for symbol, answer in answers.items()]
        for parts, group in groupby(formulas, lambda pair: pair[1]):
            *others, last = (formula for formula, _ in group)
            yield from shown(self.setter, others).lines
            yield from shown(self.setter, [last], parts=parts).lines

    def formula(self, symbol: Node, answer: ClosedForm) -> tuple[Node, Parts]:
        owner, earlier = self.owners.setdefault(answer.tree, (symbol, answer))
        # The two are equal only at the sizes that the earlier one was derived at.
        if owner != symbol and earlier.sizes.items() <= answer.sizes.items() and length(answer.tree) > _WORTH_REPEATING:
            return equation(symbol, owner), ()
        if answer.decimal is None or answer.decimal == plain_text(answer.tree):
            return equation(symbol, answer.display), answer.parts
        exact = [answer.tree] if len(plain_text(answer.tree)) <= _LONGEST_EXACT_NUMBER else []
        sides = (symbol, *exact, read_formula(answer.decimal, Vocabulary()))
        return tree.Relation(sides, ("=", "~") if exact else ("~",)), ()

    def new_terms(self, answer: ClosedForm) -> Iterator[Passage]:
        """Explain each of symrel's own functions where a result first has it."""
        for node in answer.tree.walk():
            name = call_form(node)[0] if isinstance(node, tree.Call | tree.Root | tree.RootSum | tree.Optimum) else ""
            if name in _GLOSSARY and name not in self.explained:
                self.explained.add(name)
                parts = enumerate(_GLOSSARY[name].split("$"))
                yield Passage(("Here ", *(Math(part) if position % 2 else part for position, part in parts)))

    def derivation(self, family: _Family) -> Iterator[Passage]:
        """Yield the steps, with a pointer in place of each run of them that an earlier result has."""
        if family.derived is None:
            return
        placed: list[tuple[Step, Node | None]] = []
        for step in reversed(_before_result(family)):
            # Mere words go with the step that they lead to.
            stays = not step.formulas and not (placed and placed[0][1])
            placed.insert(0, (step, None if stays else self.homes.get(step)))
        if placed and len(family.members) > 1:
            yield Passage(("This is for ", *inline(family.derived), "; the others go the same way."))
        for is_shown, group in groupby(placed, lambda pair: pair[1] is not None):
            if is_shown:
                *others, last = map(inline, dict.fromkeys(home for step, home in group if step.formulas and home))
                yield Passage(("Proceed as for ", *joined(filter(None, [joined(others), last]), " and "), "."))
                continue
            for step, _ in group:
                self.homes.setdefault(step, family.derived)
                yield shown(self.setter, step.formulas, prose(step.words, self.vocabulary))


def _before_result(family: _Family) -> Sequence[Step]:
    """Leave out a last step that only repeats the result, which heads the derivation."""
    match family.steps, family.derived and family.members[family.derived]:
        case [*steps, Step(_, (tree.Relation((left, right)), *parts))], ClosedForm() as answer:
            if left == family.derived and right in (answer.tree, answer.display) and len(parts) <= len(answer.parts):
                return steps
    return family.steps
