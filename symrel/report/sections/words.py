"""Formulas, values and transitions as parts of a sheet."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from symrel.engines.specification import Specification
from symrel.errors import InputError, SymrelError
from symrel.formula import tree
from symrel.formula.compose import length
from symrel.formula.names import Name, plain
from symrel.formula.printers.latex import latex, latex_name
from symrel.formula.tree import Node
from symrel.formula.vocabulary import Index, Signature, Vocabulary
from symrel.models.descriptions import After, Rate, Trigger
from symrel.paper.document import Values
from symrel.report.findings import Run
from symrel.report.sheet import LINE, Passage
from symrel.report.typesetting.breaking import Typesetter
from symrel.report.typesetting.text import Math, Text, joined
from symrel.runner.task import StoppedError

# A formula of more marks than this would fill a page.
LONGEST_FORMULA = 2000
_INLINE_PIECE = 22


@dataclass
class Context:
    """What the sections of one sheet share. `failures` gathers the errors that the reader of the sheet must mend."""

    spec: Specification
    run: Run
    failures: list[SymrelError] = field(default_factory=list)

    def excuse(self, error: SymrelError) -> str:
        """Return why something is missing, in words that hold no path."""
        if isinstance(error, InputError | StoppedError):
            self.failures.append(error)
        return error.cause


def sentence(words: str) -> str:
    """Close some words with a full stop, unless they have one."""
    words = words.strip()
    return words if not words or words[-1] in ".!?:" else f"{words}."


def shortened(text: str) -> str:
    """Cut a quotation that would fill a page."""
    return text if len(text) <= LONGEST_FORMULA else f"{text[:LONGEST_FORMULA]} …"


def equation(left: Node, right: Node) -> Node:
    """Return left = right."""
    return tree.Relation((left, right), ("=",))


def inline(formula: Node, vocabulary: Vocabulary | None = None) -> Text:
    """Return a formula for running text. Any but a lone name needs the vocabulary, where `e` may be declared."""
    if (size := length(formula)) > LONGEST_FORMULA:
        return (f"(a formula of {size:,} symbols and signs)",)
    return Typesetter(vocabulary or Vocabulary(), _INLINE_PIECE).inline(formula)


def shown(
    setter: Typesetter,
    formulas: Sequence[Node],
    words: Text = (),
    label: str = "",
    marked: Node | None = None,
    parts: Sequence[tuple[Name, Node]] = (),
) -> Passage:
    """Return words with formulas displayed after them. One that would fill a page is only mentioned."""
    lines: list[str] = []
    for formula in formulas:
        if (size := length(formula)) > LONGEST_FORMULA:
            lines.append(rf"\text{{(a formula of {size:,} symbols and signs, too long for a page)}}")
        else:
            lines += setter.lines(formula, marked, parts)
    return Passage(words, tuple(map(Math, lines)), label)


def typesetter(spec: Specification, beside: Iterable[Node] = ()) -> Typesetter:
    """Return a typesetter for the lines of a page."""
    return Typesetter(spec.vocabulary, LINE, beside)


def named(name: Name) -> Math:
    """Return a name."""
    return Math(latex_name(name))


def assigned(values: Values, vocabulary: Vocabulary | None = None) -> Text:
    """Return names with their values, and distributions with their laws."""
    return joined(inline(equation(tree.symbol_for(name), value), vocabulary) for name, value in values.items())


def number(digits: str) -> Math:
    r"""Return a decimal as it is printed.

    >>> number("-1.50e-9").latex
    '-1.50 \\times 10^{-9}'
    """
    if digits.endswith("inf"):
        return Math(digits.replace("inf", r"\infty"))
    mantissa, _, exponent = digits.lower().partition("e")
    return Math(rf"{mantissa} \times 10^{{{int(exponent)}}}" if exponent else f"{Decimal(mantissa):f}")


def span(index: Node, low: Node, high: Node | None) -> Math:
    """Return the values that an index runs over."""
    if high == low:
        return Math(latex(equation(index, low)))
    if high is None:
        return Math(latex(tree.Relation((index, low), (">=",))))
    return Math(latex(tree.Relation((low, index, high), ("<=", "<="))))


def declared(signature: Signature, indices: Sequence[Name] = ()) -> tuple[Node, Text]:
    """Return the symbol of a declaration, and the ranges of its subscripts. `indices` names those that have no name."""
    spare = iter(
        [*indices, *(plain(letter) for letter in "ijkl"), *(plain("i", k) for k in range(len(signature.subscripts)))]
    )
    subscripts: list[Node | str] = []
    ranges: list[Text] = []
    for slot in signature.subscripts:
        if isinstance(slot, Index):
            ends = {node for end in (slot.low, slot.high) if end for node in end.walk()}
            free = (name for name in spare if tree.symbol_for(name) not in ends and name.stem != signature.stem)
            subscripts.append(index := tree.symbol_for(slot.name or next(free)))
            ranges += [(span(index, slot.low, slot.high),)] if slot.low else []
        else:
            subscripts.append(slot if isinstance(slot, str) else tree.whole(slot))
    symbol = tree.Symbol(signature.stem, tuple(subscripts), tuple(map(tree.symbol_for, signature.arguments)))
    return symbol, (" (", *joined(ranges), ")") if ranges else ()


def triggered(trigger: Trigger, vocabulary: Vocabulary) -> Text:
    """Return what makes a transition happen."""
    if isinstance(trigger, Rate):
        return (*inline(trigger.formula, vocabulary), *[", restart"] * trigger.restart)
    if isinstance(trigger, After):
        branch = (", ", *inline(trigger.branch, vocabulary)) if trigger.branch else ()
        duration = inline(trigger.law, vocabulary) if trigger.law else (named(trigger.distribution),)
        return ("after ", *duration, *branch)
    return ("the rest",)
