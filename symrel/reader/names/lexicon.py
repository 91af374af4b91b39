"""The names in scope at a point of a formula, indexed for look-up."""

from __future__ import annotations

import difflib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

from symrel.formula.names import Name, plain
from symrel.formula.spellings import GREEK
from symrel.formula.tree import Node, Number
from symrel.formula.vocabulary import Index, Signature, Vocabulary, signature_for
from symrel.reader.names.known_words import MEASURE_NAMES
from symrel.reader.scanning.tokens import Tokens

Subscripts = tuple[Node | str, ...]


@dataclass
class Shapes:
    """The ways in which one run of letters is declared."""

    fixed: dict[tuple[int | str | Index, ...], list[Signature]] = field(default_factory=dict)
    patterns: list[Signature] = field(default_factory=list)
    labels: set[str] = field(default_factory=set)
    marks: set[str] = field(default_factory=set)
    counts: set[int] = field(default_factory=set)  # of subscripts
    bare: bool = False  # it may stand with nothing attached
    applied: bool = False  # it may take an argument or a fixed bracket
    states: frozenset[str] = frozenset()  # the names that an open index may take besides numbers
    _by_marks: dict[frozenset[str], Shapes] = field(default_factory=dict)

    @property
    def subscripted(self) -> bool:
        """Say whether it may take subscripts."""
        return bool(self.counts - {0})

    def add(self, signature: Signature) -> None:
        """Record one more declaration."""
        stem, slots = signature.stem, signature.subscripts
        if any(isinstance(slot, Index) for slot in slots):
            self.patterns.append(signature)
        else:
            self.fixed.setdefault(slots, []).append(signature)
            self.labels.update(str(slot) for slot in slots if len(slots) == 1)
        self.marks.add(stem.mark.rstrip("'"))
        self.counts.add(len(slots))
        self.bare |= not (slots or stem.mark or stem.suffix or signature.arguments)
        self.applied |= bool(signature.arguments or stem.suffix)

    def signatures(self) -> Iterator[Signature]:
        """Yield every declaration."""
        for listed in self.fixed.values():
            yield from listed
        yield from self.patterns

    def marked(self, marks: frozenset[str]) -> Shapes:
        """Return the declarations that have one of these superscripts, or all if none has."""
        if self.marks <= marks or not self.marks & marks:
            return self
        if marks not in self._by_marks:
            self._by_marks[marks] = chosen = Shapes(states=self.states)
            for signature in self.signatures():
                if signature.stem.mark.rstrip("'") in marks:
                    chosen.add(signature)
        return self._by_marks[marks]

    def matching(self, subscripts: Subscripts) -> list[Signature]:
        """Return the declarations that these subscripts may refer to."""
        values = [literal(part) for part in subscripts]
        if None in values:
            return [signature for signature in self.signatures() if _fits(signature, values, self.states)]
        exact = self.fixed.get(tuple(value for value in values if value is not None), [])
        return exact + [signature for signature in self.patterns if _fits(signature, values, self.states)]


def literal(part: Node | str) -> int | str | None:
    """Return a subscript's label or number, or None if it is a formula."""
    if isinstance(part, Number) and part.value.denominator == 1:
        return part.value.numerator
    return part if isinstance(part, str) else None


def _fits(signature: Signature, values: list[int | str | None], states: frozenset[str]) -> bool:
    return len(signature.subscripts) == len(values) and all(
        slot == value or (isinstance(slot, Index) and slot.name is not None and value in states)
        if isinstance(slot, str) or isinstance(value, str)
        else value in (None, slot) or isinstance(slot, Index)
        for slot, value in zip(signature.subscripts, values, strict=True)
    )


Key = tuple[str, str]  # letters and accent


@dataclass(frozen=True)
class _Declared:
    shapes: dict[Key, Shapes]
    of_distributions: frozenset[Signature]
    longest: int
    initials: frozenset[str]


def _declared(vocabulary: Vocabulary) -> _Declared:
    functions = vocabulary.functions_of_distributions
    states = frozenset().union(*(model.states for model in vocabulary.models.values()))
    shapes: dict[Key, Shapes] = defaultdict(lambda: Shapes(states=states))
    for signature in dict.fromkeys([*vocabulary.signatures, *map(signature_for, vocabulary.sizes), *functions]):
        shapes[signature.stem.letters, signature.stem.accent].add(signature)
    words = [letters for letters, _ in shapes if len(letters) > 1]
    return _Declared(
        dict(shapes), frozenset(functions), max(map(len, words), default=1), frozenset(word[0] for word in words)
    )


class Lexicon:
    """The declared names, and over them the bound names and a model's variables."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self.vocabulary = vocabulary
        self.bound: frozenset[Name] = frozenset()
        self.running: frozenset[Name] = frozenset()  # those bound by a sum or product of this very formula
        self.real: frozenset[Name] = frozenset()  # those bound by an integral, a derivative or a limit
        self._declared = vocabulary.derived(_declared)
        self._local: tuple[Signature, ...] = ()
        self._merged: dict[Key, Shapes | None] = {}

    def with_variables(self, signatures: Iterable[Signature]) -> Lexicon:
        """Return a lexicon that has these names too."""
        wider = Lexicon(self.vocabulary)
        wider.bound, wider.running, wider._local = self.bound, self.running, (*self._local, *signatures)
        wider.real = self.real
        return wider

    def binding(self, names: Iterable[Name], running: bool = False, real: bool = False) -> Lexicon:
        """Return a lexicon in which these names are bound."""
        added = frozenset(names)
        wider = self.with_variables(map(signature_for, added))
        wider.bound |= added
        if running:
            wider.running |= added
        wider.real = wider.real | added if real else wider.real - added
        return wider

    @cached_property
    def longest(self) -> int:
        """Return the length of the longest run of letters that is a name."""
        return max([self._declared.longest, *(len(signature.stem.letters) for signature in self._local)])

    @cached_property
    def _initials(self) -> frozenset[str]:
        local = (signature.stem.letters for signature in self._local)
        return self._declared.initials | {letters[0] for letters in local if len(letters) > 1}

    def begins_a_longer_name(self, letter: str) -> bool:
        """Say whether some name of several letters begins with this one."""
        return letter in self._initials

    def shapes(self, letters: str, accent: str = "") -> Shapes | None:
        """Return the ways in which these letters are declared, if they are."""
        key = (letters, accent)
        if key not in self._merged:
            shapes = self._declared.shapes.get(key)
            local = [each for each in self._local if (each.stem.letters, each.stem.accent) == key]
            if local:
                # A variable of a model hides the distribution function of its namesake.
                hidden = {each for each in self._declared.of_distributions if any(each.stem == x.stem for x in local)}
                declared = [each for each in shapes.signatures() if each not in hidden] if shapes else []
                shapes = Shapes(states=shapes.states) if shapes else Shapes()
                for signature in dict.fromkeys(local + declared):
                    shapes.add(signature)
            self._merged[key] = shapes
        return self._merged[key]

    def is_of_distribution(self, signature: Signature) -> bool:
        """Say whether this is the transform, distribution function or survival function of a distribution."""
        return signature in self._declared.of_distributions

    def counts(self, letters: str) -> bool:
        """Say whether these letters name a size, a bound index or a model's variable."""
        return plain(letters) in self.vocabulary.sizes or any(each.stem.letters == letters for each in self._local)

    def is_whole(self, letters: str) -> bool:
        """Say whether these letters count, and cannot be the variable of an integral or the argument of a function."""
        name, signatures = plain(letters), self.vocabulary.signatures
        if name in self.vocabulary.sizes or name in self.running:
            return True
        is_index = any(name in each.bound and name not in each.arguments for each in signatures)
        is_argument = any(name in each.arguments for each in signatures)
        return self.counts(letters) and name not in self.real and (is_index or not is_argument)

    def spelt(self) -> list[str]:
        """Return every name in scope, spelt for a message."""
        return [*map(shown, (*self._local, *self.vocabulary.signatures)), *map(str, self.vocabulary.sizes)]

    def undeclared(self, written: str, built_in: Iterable[str] = (), advice: str = "") -> str:
        """Return the cause for a name that does not exist, with the nearest that does. By default it is a parameter."""
        written = written if len(written) <= 60 else f"{written[:60]}..."
        near = nearest(written, self.spelt()) or nearest(written, built_in, 0.8)
        if written in GREEK or written.lower() in MEASURE_NAMES:  # no slip of the hand, but another name
            near = None
        advice = advice or (
            f'add {as_key(written)} = "positive" under [parameters], or another domain, if it is free; '
            "if it stands for a formula, define it under [notation]"
        )
        return f"{written} is not declared ({f'did you mean {near}? If not, ' if near else ''}{advice})"


def as_key(written: str) -> str:
    """Spell a name as a key of TOML."""
    if written.isascii() and written.isidentifier():
        return written
    return f'"{written}"' if "'" in written else f"'{written}'"


def nearest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """Return the known word that is most like this one, if any is near.

    >>> nearest("lamda", ["mu", "lambda"])
    'lambda'
    """
    by_case = {each.lower(): each for each in known if each != word}
    close = difflib.get_close_matches(word[:100].lower(), by_case, n=1, cutoff=cutoff)
    return by_case[close[0]] if close else None


def shown(signature: Signature) -> str:
    """Spell a declaration for a message."""
    fixed = tuple(slot for slot in signature.subscripts if not isinstance(slot, Index))
    if len(fixed) == len(signature.subscripts):
        text = str(Name(signature.stem, fixed))
    else:
        slots = (str(slot.name or "..") if isinstance(slot, Index) else str(slot) for slot in signature.subscripts)
        text = f"{Name(signature.stem)}[{', '.join(slots)}]"
    return f"{text}({', '.join(map(str, signature.arguments))})" if signature.arguments else text


def only_counts(lexicon: Lexicon, tokens: Tokens) -> bool:
    """Say whether the tokens name nothing but sizes, indices and state variables."""
    return all(
        lexicon.counts(token.text) or all(map(lexicon.counts, token.text))
        if token.lettered
        else "." not in token.text and only_counts(lexicon, token.inner)
        for token in tokens
    )
