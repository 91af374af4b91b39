"""The [models] tables, in their four forms.

A model is read in two steps: first the names that it brings, then, once every name of the file is known, its formulas.
"""

import re
from abc import ABC, abstractmethod
from contextlib import AbstractContextManager
from dataclasses import replace
from difflib import get_close_matches
from functools import cache, partial
from pathlib import Path
from typing import Any, ClassVar

from symrel.errors import InputError, Place
from symrel.files import path_beside, read_text
from symrel.formula.vocabulary import ModelWords, Signature, Vocabulary
from symrel.limits import enforce
from symrel.models.descriptions import BlockDiagram, Description, Listed, Rule, Rules, StateVariable, Transition
from symrel.paper.namespace import Namespace, shape
from symrel.paper.schema import ModelEntry, RuleEntry
from symrel.paper.source import Source
from symrel.paper.triggers import read_trigger
from symrel.paper.units import read_unit
from symrel.reader.keys import read_signature
from symrel.reader.read import read_assignments, read_bounds, read_condition, read_formula, read_ranges, read_where
from symrel.reader.scanning.scanner import scan
from symrel.reader.scanning.tokens import spelling, split

PRISM_SUFFIXES = (".sm", ".pm", ".prism")

_ARROW = re.compile(r"[-−–—]+>|[→⟶]")


def state_name(text: str) -> str:
    """Return the one spelling of a state, by which formulas find it.

    >>> state_name(" S₀"), state_name("S_{0}"), state_name("01")
    ('S_0', 'S_0', '01')
    """
    text = text.strip()
    if text.isascii() and text.replace("_", "").isalnum():
        return text
    tokens = scan(text).tokens
    if not tokens or len(split(tokens)) > 1 or re.search(r"\w\s+\w", text):
        raise InputError(f"a state is one name or whole number, not {text[:80]!r}")
    return spelling(tokens)


class ModelForm(ABC):
    """One table of [models]."""

    required: ClassVar[tuple[str, ...]]
    optional: ClassVar[tuple[str, ...]] = ("time", "up")

    def __init__(self, name: str, entry: ModelEntry, source: Source) -> None:
        self.name = name
        self.entry = entry
        self.source = source
        self.discrete = entry.time == "discrete"

    @abstractmethod
    def words(self, namespace: Namespace) -> ModelWords:
        """Return the names that the model brings."""

    @abstractmethod
    def describe(self, vocabulary: Vocabulary) -> Description:
        """Read the model's formulas."""

    def place(self, *path: str | int) -> Place:
        """Return the place of one of the model's keys."""
        return self.source.place("models", self.name, *path)

    def at(self, *path: str | int) -> AbstractContextManager[None]:
        """Blame one of the model's keys for the errors of a block."""
        return self.source.at("models", self.name, *path)

    def _common(self, vocabulary: Vocabulary) -> dict[str, Any]:
        with self.at("up"):
            up = None if self.entry.up is None else read_where(self.entry.up, vocabulary, model=self.name)
        places = {"place": self.place(), "up_place": self.place("up"), "initial_place": self.place("initial")}
        return {"name": self.name, "discrete": self.discrete, "up": up, **places}

    def _variables(self, table: str, namespace: Namespace) -> dict[str, Signature]:
        signatures: dict[str, Signature] = {}
        vocabulary, shapes = namespace.vocabulary(), set()
        for key in getattr(self.entry, table):
            with self.at(table, key):
                signatures[key] = signature = read_signature(key, vocabulary)
                if signature.bound:
                    raise InputError(f"{key} can have no argument or open index; write an array as 'x[1..n]'")
                if shape(signature) in shapes:
                    raise InputError(f"{key} is declared twice")
            shapes.add(shape(signature))
            namespace.refuse_if_declared(signature, key, self.place(table, key))
        return signatures


class ListedForm(ModelForm):
    """Transitions between named states."""

    required = ("transitions", "initial")

    def words(self, namespace: Namespace) -> ModelWords:
        """Split each transition, and return the states."""
        texts = self.entry.transitions or []
        with self.at("transitions"):
            enforce("transitions", len(texts), "the model has too many transitions")
            self._parts = [self._split(number, text) for number, text in enumerate(texts)]
            self._states = frozenset(state for source, target, _ in self._parts for state in (source, target))
            enforce("states", len(self._states), "the model has too many states")
        return ModelWords(states=self._states, discrete=self.discrete)

    def describe(self, vocabulary: Vocabulary) -> Listed:
        """Read the rates, each distinct one once."""
        trigger = cache(lambda text: read_trigger(text, vocabulary))
        transitions = []
        for number, (source, target, text) in enumerate(self._parts):
            with self.at("transitions", number):
                transitions.append(Transition(source, target, trigger(text), self.place("transitions", number)))
        initial = []
        for state, weight in (self.entry.initial or {}).items():
            with self.at("initial", state):
                initial.append((self._state(state), read_formula(weight, vocabulary)))
        return Listed(transitions=tuple(transitions), initial=tuple(initial), **self._common(vocabulary))

    def _split(self, number: int, text: str) -> tuple[str, str, str]:
        states, colon, trigger = text.partition(":")
        ends = _ARROW.split(states)
        with self.at("transitions", number):
            if not colon or len(ends) != 2 or ends[0].endswith("<"):
                raise InputError(f'a transition is "FROM -> TO: rate", not {text[:80]!r}')
            return state_name(ends[0]), state_name(ends[1]), trigger.strip()

    def _state(self, text: str) -> str:
        text = text.strip()
        state = state_name(text[1:-1] if text.startswith("{") and text.endswith("}") else text)
        if state not in self._states:
            nearest = get_close_matches(state, sorted(self._states), n=1)
            advice = f"; did you mean {nearest[0]}?" if nearest else ""
            raise InputError(f"no transition has the initial state {state}{advice}")
        return state


class RulesForm(ModelForm):
    """Rules over whole-number variables."""

    required = ("rules", "variables", "initial")

    def words(self, namespace: Namespace) -> ModelWords:
        """Return the variables."""
        self._signatures = self._variables("variables", namespace)
        return ModelWords(tuple(self._signatures.values()), discrete=self.discrete)

    def describe(self, vocabulary: Vocabulary) -> Rules:
        """Read the ranges, the rules and the start."""
        variables, initial = [], []
        for key, text in (self.entry.variables or {}).items():
            with self.at("variables", key):
                low, high = read_bounds(text, vocabulary)
            variables.append(StateVariable(self._signatures[key], low, high, self.place("variables", key)))
        for state, weight in (self.entry.initial or {}).items():
            with self.at("initial", state):
                initial.append((read_assignments(state, vocabulary, model=self.name), read_formula(weight, vocabulary)))
        rules = tuple(self._rule(number, rule, vocabulary) for number, rule in enumerate(self.entry.rules or []))
        return Rules(variables=tuple(variables), rules=rules, initial=tuple(initial), **self._common(vocabulary))

    def _rule(self, number: int, rule: RuleEntry, vocabulary: Vocabulary) -> Rule:
        with self.at("rules", number, "each"):
            each = read_ranges(rule.each, vocabulary, model=self.name) if rule.each else ()
        bound = tuple(span.index for span in each)
        with self.at("rules", number, "when"):
            when = None if rule.when is None else read_condition(rule.when, vocabulary, bound, self.name)
        with self.at("rules", number, "set"):
            assignments = read_assignments(rule.set, vocabulary, bound, self.name)
        with self.at("rules", number, "rate"):
            trigger = read_trigger(rule.rate, vocabulary, bound, self.name)
        return Rule(each, when, assignments, trigger, self.place("rules", number))


class UnitsForm(ModelForm):
    """Independent units."""

    required = ("units",)

    def words(self, namespace: Namespace) -> ModelWords:
        """Return the units, which are the variables."""
        self._signatures = self._variables("units", namespace)
        return ModelWords(tuple(self._signatures.values()), discrete=self.discrete)

    def describe(self, vocabulary: Vocabulary) -> BlockDiagram:
        """Read what each unit does."""
        units = tuple(
            read_unit(key, self._signatures[key], entry, vocabulary, self.discrete, partial(self.place, "units", key))
            for key, entry in (self.entry.units or {}).items()
        )
        return BlockDiagram(units=units, **self._common(vocabulary))


class PrismForm(ModelForm):
    """A model in a PRISM file."""

    required = ("prism",)

    def __init__(self, name: str, entry: ModelEntry, source: Source) -> None:
        from symrel.models.prism import read_prism

        super().__init__(name, entry, source)
        with self.at("prism"):
            self.path: Path = path_beside(source.file, entry.prism or "", PRISM_SUFFIXES)
        self.prism = read_prism(name, read_text(self.path), Place(str(self.path)))
        if entry.time and self.discrete != self.prism.discrete:
            raise InputError(f"{self.path.name} is not a model in {entry.time} time", self.place("time"))

    def words(self, namespace: Namespace) -> ModelWords:
        """Return the variables of the PRISM model."""
        return self.prism.words

    def describe(self, vocabulary: Vocabulary) -> Description:
        """Add the working states."""
        from symrel.models.prism import with_up

        # PRISM's own syntax comes first, as a formula would take its `&` for layout.
        with self.at("up"):
            if self.entry.up and (prism := with_up(self.prism, self.entry.up)):
                return replace(prism, up_place=self.place("up"))
        return replace(self.prism, up=self._common(vocabulary)["up"], up_place=self.place("up"))


_FORMS: list[type[ModelForm]] = [ListedForm, RulesForm, UnitsForm, PrismForm]


def model_form(name: str, entry: ModelEntry, source: Source) -> ModelForm:
    """Tell which form a model has, and see that its keys suit that form."""
    place = source.place("models", name)
    given = [key for key, value in entry if value is not None]
    form = next((form for form in _FORMS if form.required[0] in given), None)
    if form is None:
        raise InputError(f"the model {name} needs one of transitions, rules, units or prism", place)
    for key in given:
        if key not in form.required + form.optional:
            cause = f"a model with {form.required[0]} cannot have {key}"
            raise InputError(cause, source.place("models", name, key))
    for key in form.required:
        if key not in given or (key != "rules" and not getattr(entry, key)):
            raise InputError(f"the model {name} has no {key}", source.place("models", name, key))
    return form(name, entry, source)
