"""The names of a file, gathered before any formula is read."""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from symrel.algebra.core.domain import Domain
from symrel.errors import InputError, Place, located
from symrel.formula.declarations import Declarations, Distribution, DistributionFamily, Parameter
from symrel.formula.names import Name, Stem
from symrel.formula.vocabulary import Index, ModelWords, Signature, Vocabulary, signature_for
from symrel.reader.keys import read_name, read_signature
from symrel.reader.read import declared_by_use

# A name that is put to two uses gets the wider of their domains.
_NARROW_TO_WIDE = [Domain.PROBABILITY, Domain.POSITIVE, Domain.INTEGER, Domain.NONNEGATIVE, Domain.REAL]


def shape(signature: Signature) -> Signature:
    """Return what two declarations share if they declare the same names."""
    subscripts = tuple(Index() if isinstance(slot, Index) else slot for slot in signature.subscripts)
    return Signature(signature.stem, subscripts, tuple(Name(signature.stem) for _ in signature.arguments))


class Namespace:
    """Collects declarations, and refuses a name that is declared twice."""

    def __init__(self) -> None:
        self.models: dict[str, ModelWords] = {}
        self._places: dict[Signature, Place] = {}
        self._signatures: list[Signature] = []
        self._parameters: dict[Signature, Parameter] = {}
        self._notation: list[Signature] = []
        self._sizes: dict[Name, int | None] = {}
        self._distributions: dict[Name, Distribution] = {}
        self._families: list[DistributionFamily] = []

    def add_size(self, key: str, default: int, place: Place) -> None:
        """Declare a size."""
        with located(place):
            name = read_name(key)
        self._add(signature_for(name), key, place)
        self._sizes[name] = default

    def add_parameters(self, domains: Iterable[tuple[str, Domain, Place]]) -> None:
        """Declare parameters, whose keys may use the sizes so far."""
        vocabulary = self.vocabulary()
        for key, domain, place in domains:
            with located(place):
                signature = read_signature(key, vocabulary)
            if signature.bound:
                cause = f"the parameter {key} can have no argument or open index; write a family as 'lambda[1..n]'"
                raise InputError(cause, place)
            self._add(signature, key, place)
            self._parameters[signature] = Parameter(signature, domain, place)

    def add_distribution(self, key: str, mean_key: str | None, place: Place, reserved: Container[Stem] = ()) -> None:
        """Declare a duration or a family of them, and its mean, which is E(B) if it has no name and that is free."""
        with located(place):
            signature = read_signature(key, self.vocabulary(), "")
            if signature.bound:
                raise InputError(f"the distribution {key} can have no open index; write a family as 'F[1..n]'")
            name = Name(signature.stem) if signature.is_family else read_name(key)
            unnamed = (read_name(f"{letters}({name})") for letters in ("E", "Mean", "Average")[signature.is_family :])
            mean = read_name(mean_key) if mean_key else next(one for one in unnamed if one.stem not in reserved)
        mean_signature = Signature(mean.stem, signature.subscripts) if signature.is_family else signature_for(mean)
        listed = self._parameters.get(mean_signature)
        if listed and listed.domain is Domain.POSITIVE:
            del self._parameters[listed.signature]  # Listing the mean as positive says nothing new.
        else:
            self._add(mean_signature, mean_key or key, place)
        others = [*map(signature_for, self._distributions), *(one.signature for one in self._families)]
        if shape(signature) in (*map(shape, others), *self._places):
            raise InputError(f"{key} is declared twice", place)
        if signature.is_family:
            self._families.append(DistributionFamily(signature, mean.stem, place))
        else:
            self._distributions[name] = Distribution(name, mean, place)

    def add_notation(self, entries: Sequence[tuple[str, str, Place]]) -> list[Signature]:
        """Declare the keys of the notation, given with their definitions."""
        # Whether `E(T)` takes an argument may hang on the other keys, as its definition may be `MTTF`.
        vocabulary = self.vocabulary()
        signatures = list(_read_keys(entries, vocabulary))
        if any(signature.arguments for signature in signatures):
            vocabulary = replace(vocabulary, signatures=(*vocabulary.signatures, *signatures))
            signatures = list(_read_keys(entries, vocabulary))
        for signature, (key, _, place) in zip(signatures, entries, strict=True):
            self._add(signature, key, place)
        self._notation += signatures
        return signatures

    def offer(self, parameters: Iterable[Parameter], sizes: Mapping[Name, int | None], place: Place) -> None:
        """Declare those constants of a PRISM model that the file does not."""
        for name, default in sizes.items():
            if signature_for(name) not in self._places:
                self._add(signature_for(name), str(name), place)
                self._sizes[name] = default
        for parameter in parameters:
            if shape(parameter.signature) not in self._places:
                self._add(parameter.signature, parameter.signature.stem.letters, place)
                self._parameters[parameter.signature] = parameter

    def refuse_if_declared(self, signature: Signature, key: str, place: Place) -> None:
        """Refuse a name that would hide one of those so far."""
        if other := self._places.get(shape(signature)):
            first, second = sorted([other, place], key=lambda at: at.line or 0)
            raise InputError(f"{key} is declared twice: here and on line {first.line}", second)

    def vocabulary(self) -> Vocabulary:
        """Return the names so far, for the reader."""
        defaults = {name: default for name, default in self._sizes.items() if default is not None}
        signatures, notation = tuple(self._signatures), frozenset(each.stem for each in self._notation)
        families = tuple(one.signature for one in self._families)
        return Vocabulary(signatures, defaults, tuple(self._distributions), dict(self.models), {}, notation, families)

    def declarations(self) -> Declarations:
        """Return what the names stand for, the notation aside."""
        parameters, distributions = tuple(self._parameters.values()), tuple(self._distributions.values())
        return Declarations(parameters, dict(self._sizes), distributions, (), tuple(self._families))

    def _add(self, signature: Signature, key: str, place: Place) -> None:
        self.refuse_if_declared(signature, key, place)
        self._places[shape(signature)] = place
        self._signatures.append(signature)


def _read_keys(entries: Iterable[tuple[str, str, Place]], vocabulary: Vocabulary) -> Iterator[Signature]:
    for key, definition, place in entries:
        with located(place):
            yield read_signature(key, vocabulary, definition)


def with_argument_domains(vocabulary: Vocabulary, notation: Iterable[tuple[Signature, str]]) -> Vocabulary:
    """Note which arguments of the notation reach a measure, so that `R(u)` declares u as `reliability(u)` does."""
    functions = [(signature, text) for signature, text in notation if signature.arguments]
    arguments = {signature_for(name) for signature, _ in functions for name in signature.arguments}
    probe = replace(vocabulary, signatures=tuple(one for one in vocabulary.signatures if one not in arguments))
    # Each round follows the arguments through one more definition.
    for _ in functions:
        domains = dict(probe.argument_domains)
        for signature, text in functions:
            used = declared_by_use(text, probe)
            if any(name in used for name in signature.arguments):
                domains[signature.stem, len(signature.arguments)] = tuple(map(used.get, signature.arguments))
        if domains == probe.argument_domains:
            break
        probe = replace(probe, argument_domains=domains)
    return replace(vocabulary, argument_domains=probe.argument_domains)


def declare_by_use(
    vocabulary: Vocabulary, declarations: Declarations, texts: Iterable[tuple[str, tuple[Name, ...]]]
) -> tuple[Vocabulary, Declarations]:
    """Add the times and transform arguments that these texts use, each given with its bound names."""
    domains: dict[Name, Domain] = {}
    for text, bound in texts:
        for name, domain in declared_by_use(text, vocabulary, bound).items() if "(" in text else ():
            domains[name] = _wider(domain, domains.get(name, domain))
    if not domains:
        return vocabulary, declarations
    parameters = tuple(Parameter(signature_for(name), domain, implied=True) for name, domain in domains.items())
    return (
        replace(vocabulary, signatures=(*vocabulary.signatures, *(each.signature for each in parameters))),
        replace(declarations, parameters=declarations.parameters + parameters),
    )


def _wider(one: Domain, other: Domain) -> Domain:
    widest = max(one, other, key=_NARROW_TO_WIDE.index)
    return Domain.NONNEGATIVE if widest is Domain.INTEGER and one is not other else widest
