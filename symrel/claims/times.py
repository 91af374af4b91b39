"""Which names in a model's rates are also the time of a measure."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from symrel.algebra.core.domain import Domain
from symrel.engines.specification import CLOCK, Specification
from symrel.formula import tree
from symrel.formula.declarations import Declarations
from symrel.formula.names import Name
from symrel.measures.catalogue import kinds_of
from symrel.models.descriptions import Description


def with_times(spec: Specification, formulas: Iterable[tree.Node]) -> Specification:
    """Note the times of some formulas. The specification is the same object unless a rate has a new one."""
    declarations = spec.declarations
    times = _Times(declarations).of(formulas)
    found = dict(spec.times_in_rates)
    for name, model in spec.models.items() if times else ():
        if in_rates := times & _names_in_rates(model, declarations):
            found[name] = in_rates.union(found.get(name, ()))
    return spec if found == spec.times_in_rates else replace(spec, times_in_rates=found)


def time_assumptions(spec: Specification, model: Description, given: Mapping[Name, object]) -> Iterator[str]:
    """Say what a time in a model's rates is taken for, or one in a value that is `given` to a name in them."""
    times = spec.times_in_rates.get(model.name, frozenset())
    if model.discrete or not (times or spec.declarations.can_be_given(CLOCK)):
        return
    names = _names_in_rates(model, spec.declarations)
    if spec.has_hazards(model):
        yield "a rate that holds t is a hazard in the time since the start"
    elif CLOCK in names:
        why = "a size" if CLOCK in spec.declarations.sizes else "the time of no measure"
        yield f"t is a constant in the rates, as it is {why}"
    else:
        values = (given.get(name) for name in names)
        if any(isinstance(value, tree.Node) and tree.symbol_for(CLOCK) in value.walk() for value in values):
            yield "t is a constant where `at` puts it into a rate; for a hazard, write it in the model"
    for name in sorted(map(str, times - {CLOCK})):
        yield f"{name} is a constant in the rates, though it is also a time; only t makes a hazard"


def _name(node: tree.Node) -> Name | None:
    if not isinstance(node, tree.Symbol) or node.arguments:
        return None
    parts = [int(part.value) if isinstance(part, tree.Number) else part for part in node.subscripts]
    definite = tuple(part for part in parts if not isinstance(part, tree.Node))
    return Name(node.stem, definite) if len(definite) == len(parts) else None


class _Times:
    """Finds the times of measures, through the notation that hands its arguments on to them."""

    def __init__(self, declarations: Declarations) -> None:
        self._declarations = declarations
        self._of_key: dict[str, frozenset[Name]] = {}

    def of(self, formulas: Iterable[tree.Node]) -> frozenset[Name]:
        return frozenset(name for formula in formulas for node in formula.walk() for name in self._at(node))

    def _at(self, node: tree.Node) -> Iterator[Name]:
        if isinstance(node, tree.Measure):
            for kind, argument in zip(kinds_of(node), node.arguments, strict=True):
                yield from self._in_time(argument) if kind == "time" else ()
        if not isinstance(node, tree.Symbol):
            return
        for definition in self._declarations.definitions_of(node):
            if definition.key not in self._of_key:
                self._of_key[definition.key] = frozenset()  # for a recurrence
                self._of_key[definition.key] = self.of([definition.body])
            signature = definition.signature
            slots = [*(getattr(slot, "name", None) for slot in signature.subscripts), *signature.arguments]
            for name, given in zip(slots, (*node.subscripts, *node.arguments), strict=True):
                if name in self._of_key[definition.key] and isinstance(given, tree.Node):
                    yield from self._in_time(given)

    def _in_time(self, time: tree.Node) -> Iterator[Name]:
        """Yield a time that is a lone name; of a formula such as 1/lambda or 2*t, only t and whole numbers."""
        for node in time.walk():
            if (name := _name(node)) is not None:
                parameter = self._declarations.parameter(name)
                if node is time or name == CLOCK or (parameter and parameter.domain is Domain.INTEGER):
                    yield name


def _names_in_rates(model: Description, declarations: Declarations) -> set[Name]:
    of_key: dict[str, set[Name]] = {}

    def free(node: tree.Node) -> set[Name]:
        names = {name} if (name := _name(node)) else set()
        for definition in declarations.definitions_of(node):
            if definition.key not in of_key:
                of_key[definition.key] = set()  # for a recurrence
                of_key[definition.key] = free(definition.body).difference(definition.signature.bound)
            names |= of_key[definition.key]
        return names.union(*map(free, node.children()))

    return set().union(*map(free, dict.fromkeys(model.rate_formulas())))
