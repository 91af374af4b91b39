"""The table `distributions`. Its names are declared first, and its laws are read once all names are known."""

from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

from symrel.errors import InputError, located
from symrel.formula.declarations import Declarations, Distribution, DistributionFamily
from symrel.formula.vocabulary import Index, Vocabulary
from symrel.paper.namespace import Namespace
from symrel.paper.schema import DerivationFile, DistributionEntry
from symrel.paper.source import Source
from symrel.reader.keys import read_name, read_signature
from symrel.reader.read import read_law

Duration = TypeVar("Duration", Distribution, DistributionFamily)


def declare_distributions(entries: DerivationFile, namespace: Namespace, source: Source) -> None:
    """Declare each duration and its mean. A mean with no name gets one that the notation does not use."""
    reserved = set()
    for key in [*entries.notation, *entries.parameters] if entries.distributions else ():
        with suppress(InputError):  # A key that is no name is reported in its turn.
            reserved |= {read_name(key).stem, read_name(key.replace("[", "(").replace("]", ")")).stem}
    for key, entry in entries.distributions.items():
        namespace.add_distribution(key, entry.mean, source.place("distributions", key), reserved)


def with_laws(
    declarations: Declarations, entries: DerivationFile, vocabulary: Vocabulary, source: Source
) -> Declarations:
    """Return the declarations with the law of each duration that has one."""
    listed = list(entries.distributions.items())
    singles = [(key, entry) for key, entry in listed if not read_signature(key, vocabulary, "").is_family]
    families = [pair for pair in listed if pair not in singles]

    def with_law(duration: Duration, key: str, entry: DistributionEntry) -> Duration:
        with located(source.place("distributions", key)):
            indices = tuple(map(read_name, entry.index.split(","))) if entry.index else ()
            if isinstance(duration, DistributionFamily):
                ranges = sum(isinstance(slot, Index) for slot in duration.signature.subscripts)
                if indices and len(set(indices)) != ranges:
                    raise InputError(f"`index` needs a name of its own for each range of {key}")
                duration = replace(duration, indices=indices)
            elif indices:
                raise InputError(f"{key} is no family, so it has no `index`; write a family as 'F[1..n]'")
            return duration if entry.law is None else replace(duration, law=read_law(entry.law, vocabulary, indices))

    return replace(
        declarations,
        distributions=tuple(
            with_law(one, *pair) for one, pair in zip(declarations.distributions, singles, strict=True)
        ),
        distribution_families=tuple(
            with_law(one, *pair) for one, pair in zip(declarations.distribution_families, families, strict=True)
        ),
    )
