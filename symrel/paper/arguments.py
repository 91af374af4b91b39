"""Arguments of notation that its text alone does not show."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from symrel.algebra.core.domain import Domain
from symrel.errors import InputError
from symrel.formula.declarations import Declarations, Definition, Parameter
from symrel.formula.names import Name
from symrel.formula.tree import Property
from symrel.formula.vocabulary import Signature, Vocabulary, signature_for
from symrel.models.descriptions import Description
from symrel.models.prism import Prism, open_times
from symrel.paper.namespace import shape
from symrel.reader.keys import read_signature
from symrel.reader.read import declared_by_use


def with_inputs_as_arguments(
    notation: Mapping[str, str], keys: Sequence[Signature], vocabulary: Vocabulary, declarations: Declarations
) -> tuple[list[Signature], Vocabulary]:
    """Turn labels such as `A(mu)` into functions, since a definition need not write a parameter to rest on it.

    Keys that only such a bracket tells apart, as `P(p)` and `P(q)`, stay labels.
    """
    functions = list(keys)
    for place, (text, key) in enumerate(zip(notation, keys, strict=True)):
        with suppress(InputError):
            if key.stem.suffix and (function := read_signature(text, vocabulary)).arguments:
                functions[place] = function
    if functions == list(keys):
        return functions, vocabulary
    times = {name for text in notation.values() for name in declared_by_use(text, vocabulary)}
    alike = Counter(map(shape, functions))
    changed = {
        old: new
        for old, new in zip(keys, functions, strict=True)
        if alike[shape(new)] == 1 and all(name in times or declarations.can_be_given(name) for name in new.arguments)
    }
    keys = [changed.get(key, key) for key in keys]
    signatures = tuple(changed.get(one, one) for one in vocabulary.signatures)
    return keys, replace(vocabulary, signatures=signatures, notation=frozenset(key.stem for key in keys))


def with_times_of_properties(
    vocabulary: Vocabulary, declarations: Declarations, models: Mapping[str, Description]
) -> tuple[Vocabulary, Declarations]:
    """Declare the `t` of notation such as `P=? [ F<=t "down" ]`, so that `at` and binders can reach it."""
    times = dict(time for entry in declarations.notation for time in _times_in(entry, models))
    new = tuple(
        Parameter(signature_for(name), domain, implied=True)
        for name, domain in times.items()
        if not declarations.can_be_given(name) and not declarations.resolve(name.stem, name.subscripts)
    )
    if not new:
        return vocabulary, declarations
    return (
        replace(vocabulary, signatures=(*vocabulary.signatures, *(one.signature for one in new))),
        replace(declarations, parameters=declarations.parameters + new),
    )


def _times_in(entry: Definition, models: Mapping[str, Description]) -> Iterator[tuple[Name, Domain]]:
    for part in entry.body.walk():
        if isinstance(part, Property) and isinstance(model := models.get(part.model or next(iter(models), "")), Prism):
            domain = Domain.INTEGER if model.discrete else Domain.NONNEGATIVE
            yield from ((name, domain) for name in open_times(part.text, model) if name not in entry.signature.bound)
