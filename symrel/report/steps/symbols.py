"""The symbols of a derivation: the paper's own where it has them, else letters that it leaves free."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count, product

from symrel.algebra.atom import Variable
from symrel.algebra.domain import Domain
from symrel.algebra.exact import Exact, exact
from symrel.errors import SymrelError
from symrel.formula import tree
from symrel.formula.declarations import Definition
from symrel.formula.names import Name, Stem
from symrel.formula.pretty import pretty
from symrel.formula.scope import Scope
from symrel.formula.tree import Node
from symrel.formula.vocabulary import Index, Vocabulary
from symrel.models.model import Model
from symrel.models.select import states_where

Label = tuple[Node | str, ...]

# The letters for each part that a symbol may play, the usual one first. No two parts share a letter.
_LETTERS = {
    "long run": "pi Pi psi",
    "in time": "P rho",
    "surviving": "Q S",
    "class": "C K",
    "reach": "h eta",
    "passage": "m T",
    "determinant": "D Delta",
    "numerator": "N Lambda",
    "residue": "c k",
    "pole": "r beta",
    "jump": "p q",
    "sojourn": "mu sigma",
    "stay": "tau theta",
    "completion": "gamma chi",
    "visits": "v nu",
    "cycle": "L Theta",
    "density": "f g",
    "kernel": "kappa omega",
    "earning": "M W",
    "unit": "a alpha",
    "structure": "phi Phi",
    "function": "F G H",
    "availability": "A F G H",
    "reliability": "R F G H",
}
_VARIABLES = {"time": "t y", "step": "n j l", "frequency": "s w", "marker": "z zeta", "age": "x xi", "left": "u y"}
_LONGEST_LABEL = 14
_MOST_LISTED = 8
_MOST_MEMBERS_TRIED = 2000


class Letters:
    """The letters that a file leaves free."""

    def __init__(self, vocabulary: Vocabulary, scope: Scope) -> None:
        # The name of a time or of a transform's argument may stand for one here too.
        implied = {one.signature for one in scope.declarations.parameters if one.implied}
        self._declared = {one.stem for one in vocabulary.signatures}
        signatures = [one for one in vocabulary.signatures if one not in implied]
        signatures += [one for words in vocabulary.models.values() for one in words.variables]
        self._taken = {one.stem.letters for one in signatures} | {one.stem.letters for one in vocabulary.distributions}

    def symbol(self, part: str, *subscripts: Node | str, of: Node | None = None, mark: str = "") -> tree.Symbol:
        """Return the symbol for a part, which may be a function `of` something."""
        taken = self._taken | {stem.letters for stem in self._declared}
        letters = _LETTERS[part].split()
        accents = ((letter, accent) for accent in ("hat", "tilde") for letter in letters)
        stems = [Stem(letter) for letter in letters if letter not in taken]
        stems += [stem for pair in accents if (stem := Stem(*pair)) not in self._declared]
        stem = stems[0] if stems else Stem(_first_free(letters, taken))
        return tree.Symbol(replace(stem, mark=mark), subscripts, () if of is None else (of,))

    def variable(self, part: str) -> Variable:
        """Return the variable for a time or for the argument of a transform."""
        domain = {"step": Domain.INTEGER, "marker": Domain.PROBABILITY}.get(part, Domain.POSITIVE)
        return Variable(_first_free(_VARIABLES[part].split(), self._taken), domain)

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


class Labels:
    """The subscript of each state: its name or its values if those are short, else its number."""

    def __init__(self, model: Model) -> None:
        self._model = model
        if model.variables:
            # A pair of states must make one subscript where there are durations.
            self.are_numbers = len(model.variables) > (1 if model.durations else 4)
        else:
            names = map(str, model.states)
            self.are_numbers = any(len(name) > _LONGEST_LABEL or not name.replace("_", "").isalnum() for name in names)

    def __getitem__(self, state: int) -> Label:
        values = self._model.states[state]
        if self.are_numbers:
            return (tree.whole(state),)
        if isinstance(values, str):
            return (tree.whole(int(values)) if values.isdecimal() and str(int(values)) == values else values,)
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


def own_symbols(measure: str, model: Model, scope: Scope) -> dict[int, tree.Symbol]:
    """Return the symbols, without their argument, that the notation defines as a measure of one state."""
    found: dict[int, tree.Symbol] = {}
    for definition in scope.declarations.notation:
        body, signature = definition.body, definition.signature
        if not isinstance(body, tree.Measure) or body.name != measure or body.model not in (None, model.name):
            continue
        if body.arguments[1:] != tuple(map(tree.symbol_for, signature.arguments)):
            continue
        for symbol, inside in _members(definition, model, scope):
            with suppress(SymrelError):
                if len(states := states_where(model, body.arguments[0], inside)) == 1:
                    found.setdefault(min(states), symbol)
    return found


def _members(definition: Definition, model: Model, scope: Scope) -> Iterator[tuple[tree.Symbol, Scope]]:
    """Yield the members of a family that may name a state, each with the scope that binds its indices."""
    signature, declarations = definition.signature, scope.declarations
    indices = [slot.name for slot in signature.subscripts if isinstance(slot, Index)]
    numbers = {value for state in model.states if not isinstance(state, str) for value in state}
    numbers |= {int(state) for state in model.states if isinstance(state, str) and state.isdecimal()}
    tried = sorted(numbers | set(range(len(model.states) + 1)))
    if any(name is None or declarations.can_be_given(name) for name in indices):
        return
    if len(tried) ** len(indices) > _MOST_MEMBERS_TRIED:
        return
    for values in product(tried, repeat=len(indices)):
        rest = iter(values)
        parts = tuple(next(rest) if isinstance(slot, Index) else slot for slot in signature.subscripts)
        name = Name(signature.stem, parts)
        alike = declarations.shaped_like(name.stem, len(parts), len(signature.arguments))
        if next(one for one in alike if one.signature.covers(name)) is definition:
            local: dict[Name, Exact] = {i: exact(v) for i, v in zip(indices, values, strict=True) if i}
            yield tree.symbol_for(name), replace(scope, local=local)
