"""The symbols of a derivation: the paper's own where it has them, else letters that it leaves free."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import count

from symrel.algebra.core.atom import Variable
from symrel.algebra.core.domain import Domain
from symrel.evaluation.scope import Scope
from symrel.formula import tree
from symrel.formula.names import Stem
from symrel.formula.printers.pretty import pretty
from symrel.formula.tree import Node
from symrel.formula.vocabulary import Vocabulary, signature_for
from symrel.models.model import Model

Label = tuple[Node | str, ...]

# The letters for each part that a symbol may play, the usual one first. Parts that meet share no letter, and
# none has one that `with_named_roots` prefers.
_LETTERS = {
    "long run": "pi Pi psi Psi",
    "in time": "P p rho X",
    "surviving": "Q S Y",
    "class": "C K Gamma",
    "reach": "h eta H",
    "passage": "m T E",
    "determinant": "D V Xi",
    "numerator": "N U Lambda",
    "residue": "c k d",
    "pole": "beta eta zeta",
    "remaining": "P rho X",
    "jump": "p q Q",
    "sojourn": "mu sigma omega",
    "stay": "tau theta Y",
    "completion": "gamma chi epsilon",
    "visits": "v nu V",
    "cycle": "L Theta Lambda",
    "density": "f g phi",
    "kernel": "q kappa Q",
    "earning": "M W Z",
    "unit": "a p alpha",
    "structure": "phi Phi Psi",
    "failing": "w nu omega",
    "function": "F G J",
    "availability": "A F G J",
    "reliability": "R F G J",
}
_VARIABLES = {"time": "t y", "step": "n j l", "frequency": "s w", "marker": "z w", "age": "x xi", "left": "u y"}
_LONGEST_LABEL = 14
_MOST_LISTED = 8


class Letters:
    """The letters that a file leaves free."""

    def __init__(self, vocabulary: Vocabulary, scope: Scope) -> None:
        # The name of a time or of a transform's argument may stand for one here too.
        times = {one.signature for one in scope.declarations.parameters if one.implied}
        for one in scope.declarations.notation:
            if any(isinstance(node, tree.Measure) for node in one.body.walk()):
                times |= {signature_for(name) for name in one.signature.arguments}
        others = [one for words in vocabulary.models.values() for one in words.variables]
        others += map(signature_for, vocabulary.distributions)
        self._declared = {one.stem for one in vocabulary.signatures}
        self._taken = {one.stem.letters for one in (*vocabulary.signatures, *others)}
        self._not_times = {one.stem.letters for one in (*vocabulary.signatures, *others) if one not in times}

    def symbol(self, part: str, *subscripts: Node | str, of: Node | None = None, mark: str = "") -> tree.Symbol:
        """Return the symbol for a part, which may be a function `of` something."""
        stem = Stem(_first_free(_LETTERS[part].split(), self._taken), mark=mark)
        return tree.Symbol(stem, subscripts, () if of is None else (of,))

    def variable(self, part: str) -> Variable:
        """Return the variable for a time or for the argument of a transform."""
        domain = {"step": Domain.INTEGER, "marker": Domain.PROBABILITY}.get(part, Domain.POSITIVE)
        return Variable(_first_free(_VARIABLES[part].split(), self._not_times), domain)

    def transform(self, function: tree.Symbol, argument: Node) -> tree.Symbol:
        """Return the symbol for the transform of a function: starred, unless the file has a meaning for that."""
        stem = function.stem
        choices = (replace(stem, mark=stem.mark + "*" * times) for times in count(1))
        starred = next(choices)
        if starred in self._declared and not stem.accent:
            starred = replace(stem, accent="tilde")
        while starred in self._declared:
            starred = next(choices)
        return tree.Symbol(starred, function.subscripts, (argument,))


def _first_free(letters: Sequence[str], taken: Collection[str]) -> str:
    return next(name for times in count(1) for letter in letters if (name := letter * times) not in taken)


def inline(formula: Node) -> str:
    """Return a short formula as it stands in a sentence."""
    return " ".join(pretty(formula, 1000).split())


def listed(names: Iterable[str]) -> str:
    """Return some names as a sentence lists them, and a count in place of too many."""
    *first, last = names
    if len(first) >= 2 * _MOST_LISTED:
        first, last = first[:_MOST_LISTED], f"{len(first) + 1 - _MOST_LISTED:,} more"
    return f"{', '.join(first)} and {last}" if first else last


def as_label(name: str) -> str:
    """Return a name for a subscript. Words are run together, as an underscore would lower the second once more.

    >>> as_label("in_repair"), as_label("S_0")
    ('inRepair', 'S_0')
    """
    return re.sub(r"(?<=[^\W\d_]{2})_([^\W\d_])", lambda letter: letter[1].upper(), name)


class Labels:
    """The subscript of each state: its name or its values if those are short, else its number."""

    def __init__(self, model: Model) -> None:
        self._model = model
        if model.variables:
            # A pair of states must make one subscript where there are durations.
            self.are_numbers = len(model.variables) > (1 if model.durations else 4)
        else:
            labels = {as_label(str(state)) for state in model.states}
            is_legible = all(len(label) <= _LONGEST_LABEL and label.replace("_", "").isalnum() for label in labels)
            self.are_numbers = len(labels) < len(model.states) or not is_legible

    def __getitem__(self, state: int) -> Label:
        values = self._model.states[state]
        if self.are_numbers:
            return (tree.whole(state),)
        if isinstance(values, str):
            return (tree.whole(int(values)) if values.isdecimal() and str(int(values)) == values else as_label(values),)
        return tuple(map(tree.whole, values))

    def name(self, state: int) -> str:
        """Return what a sentence calls a state."""
        return str(state) if self.are_numbers else self._own_name(state)

    def names(self, states: Iterable[int]) -> str:
        """Return what a sentence calls some states, such as `states 1 and 2`."""
        ordered = sorted(states)
        return f"state{'s' * (len(ordered) > 1)} {listed(map(self.name, ordered))}" if ordered else "no state"

    def legend(self, states: Iterable[int]) -> str:
        """Return sentences that say how the labels of some states are to be read, if they need any."""
        variables = [inline(tree.symbol_for(name)) for name in self._model.variables]
        text = f" A state is written as {_bracketed(variables)}." if len(variables) > 1 else ""
        if len(variables) == 1:
            text = f" A state is named by the value of {variables[0]}."
        if self.are_numbers:
            text += f" They are numbered: {listed(f'{state} is {self._own_name(state)}' for state in sorted(states))}."
        return text

    def _own_name(self, state: int) -> str:
        values = self._model.states[state]
        return values if isinstance(values, str) else _bracketed([str(value) for value in values])


def _bracketed(parts: Sequence[str]) -> str:
    return parts[0] if len(parts) == 1 else f"({', '.join(parts)})"
