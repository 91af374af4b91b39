"""The section on names: parameters, sizes, distributions, and the paper's symbols."""

from collections.abc import Iterator
from dataclasses import replace

from symrel.algebra.core.domain import Domain
from symrel.engines.specification import Specification
from symrel.formula import tree
from symrel.formula.names import plain
from symrel.formula.printers.plain import plain_text
from symrel.formula.vocabulary import Index
from symrel.report.sections.words import assigned, declared, equation, inline, named, shown, typesetter
from symrel.report.sheet import Passage
from symrel.report.typesetting.text import Text, joined

_DOMAINS = {
    Domain.POSITIVE: "Positive",
    Domain.NONNEGATIVE: "Positive or zero",
    Domain.PROBABILITY: "Between 0 and 1",
    Domain.REAL: "Real",
    Domain.INTEGER: "Whole numbers",
}


def notation_section(spec: Specification) -> Iterator[Passage]:
    """Yield the names of a file by kind, and then their definitions."""
    declarations = spec.declarations
    for domain, label in _DOMAINS.items():
        members = [declared(one.signature) for one in declarations.parameters if one.domain is domain]
        if members:
            yield Passage((*joined((*inline(symbol), *ranges) for symbol, ranges in members), "."), label=label)
    if declarations.sizes:
        sizes: list[Text] = [
            (named(name),) if value is None else assigned({name: tree.whole(value)})
            for name, value in declarations.sizes.items()
        ]
        yield Passage((*joined(sizes), ", unless others are given."), label="Sizes")
    for duration in declarations.distributions:
        if duration.law is not None:
            yield Passage((named(duration.name), " has the law ", *inline(duration.law), "."), label="Duration")
            continue
        transform = inline(tree.Transform(duration.name, tree.symbol_for(plain("s"))))
        words = (named(duration.name), ", with mean ", named(duration.mean), " and Laplace–Stieltjes transform ")
        yield Passage((*words, *transform, "."), label="General duration")
    for family in declarations.distribution_families:
        names = iter(family.indices)
        slots = (
            replace(one, name=next(names, None)) if isinstance(one, Index) else one
            for one in family.signature.subscripts
        )
        member, ranges = declared(replace(family.signature, subscripts=tuple(slots)))
        kind = (" has the law ", *inline(family.law)) if family.law else (" is general",)
        yield Passage((*inline(member), *ranges, *kind, "."), label="Durations")
    definitions = [(declared(one.signature)[0], one.body) for one in declarations.notation]
    if formulas := [equation(symbol, body) for symbol, body in definitions if not isinstance(body, tree.Property)]:
        yield shown(typesetter(spec), formulas, label="Definitions")
    for symbol, body in definitions:
        if isinstance(body, tree.Property):
            yield Passage((*inline(symbol), f" is the property {plain_text(body)}"))
