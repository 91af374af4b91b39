"""What each name is worth at one place in a formula."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from math import prod

from symrel.algebra.atom import NONNEGATIVE, NULL, POSITIVE, Variable
from symrel.algebra.domain import Domain
from symrel.algebra.exact import ONE, ZERO, Exact, exact
from symrel.algebra.region import EVERYWHERE, Fact, Region
from symrel.algebra.sequences.sums import Sums
from symrel.algebra.signs import is_whole
from symrel.algebra.zero import is_zero
from symrel.errors import DomainError, InputError, OutOfReachError, located
from symrel.formula.declarations import Declarations, Definition, Parameter
from symrel.formula.evaluate import by_condition, evaluate
from symrel.formula.members import Member
from symrel.formula.names import Name, Stem
from symrel.formula.tree import Call, Measure, Node, Number, Property, Symbol, symbol_for
from symrel.formula.values import NotWholeError, Value, as_scalar
from symrel.formula.vocabulary import Index
from symrel.laws.general import GeneralLaw
from symrel.laws.law import Law
from symrel.laws.named import named_law
from symrel.limits import enforce

Subscript = int | str | Exact


class MissingValueError(InputError):
    """A size has no default, and `at` gives it no value."""


@dataclass
class Trace:
    """What an evaluation rested on: conditions of the domain, and the sizes, parameters and laws that it read."""

    facts: list[Fact] = field(default_factory=list)
    values: dict[tuple[Name, Exact], None] = field(default_factory=dict)
    laws: dict[tuple[Name, Law], None] = field(default_factory=dict)
    # The parameters that `at` leaves open.
    open: dict[Variable, None] = field(default_factory=dict)
    # Tests whose branches have domains of their own, the outer after the inner.
    forks: list[Exact] = field(default_factory=list)
    # Values at whose zeros the closed form of a sum or integral breaks down, and holds only as a limit.
    seams: list[Exact] = field(default_factory=list)
    # Long-run probabilities, each with a test of whether the graph puts it strictly between 0 and 1.
    shares: list[tuple[Exact, Callable[[], bool]]] = field(default_factory=list)


def _no_model(measure: Measure | Property, scope: Scope) -> Value:
    raise InputError("a measure cannot stand here: a model may use only notation that rests on parameters")


def _is_numbered(subscripts: Sequence[object]) -> bool:
    """Say whether a name could be a member of a family, as `lambda_1` could and `lambda_s` could not."""
    return not any(isinstance(part, str) for part in subscripts)


@dataclass(frozen=True, eq=False)
class Scope:
    """The values of names.

    `given` values reach into notation and models, as `at` does; `local` ones, such as the index of a sum, do not.
    `point` may give a value to a parameter that is left open. `region` is what may be assumed of the rest.

    >>> from symrel.formula.names import plain
    >>> Scope(Declarations(sizes={plain("n"): 3})).giving({plain("n"): 5}).value_of(plain("n"))
    5
    """

    declarations: Declarations
    given: Mapping[Name, Exact | Node] = field(default_factory=dict)
    local: Mapping[Name, Exact] = field(default_factory=dict)
    measure: Callable[[Measure | Property, Scope], Value] = _no_model
    point: Callable[[Variable], Exact | None] | None = None
    region: Region = EVERYWHERE
    trace: Trace = field(default_factory=Trace)
    # How many bound variables enclose this place, and the names whose definitions it lies in.
    depth: int = 0
    within: tuple[object, ...] = ()
    # How many times the enclosing sums and products come here.
    repeats: int = 1
    # Present where sizes are left as symbols. The region is then a `Lattice`.
    sums: Sums | None = None
    known: dict[object, Value] = field(default_factory=dict, repr=False)

    def binding(self, values: Mapping[Name, Exact | int]) -> Scope:
        """Return the scope with more local names."""
        return replace(self, local={**self.local, **{name: exact(value) for name, value in values.items()}})

    def giving(self, values: Mapping[Name, Exact | int | Node]) -> Scope:
        """Return the scope with other values for parameters, sizes or laws."""
        given = {name: value if isinstance(value, Node) else exact(value) for name, value in values.items()}
        local = {name: value for name, value in self.local.items() if name not in values}
        return replace(self, given={**self.given, **given}, local=local, known={})

    def setting(self, values: Mapping[Name, Exact | int]) -> Scope:
        """Give values to the names that are sizes or parameters, and bind the others."""
        declared = {name: value for name, value in values.items() if self.declarations.can_be_given(name)}
        scope = self.giving(declared) if declared else self
        return scope.binding({name: value for name, value in values.items() if name not in declared})

    def afresh(self) -> Scope:
        """Return the scope with an empty trace, which will record all that is read from now on."""
        return replace(self, trace=Trace(), known={})

    def assuming(self, region: Region, point: Callable[[Variable], Exact | None] | None = None) -> Scope:
        """Return a fresh scope in another region, with other values for the open parameters."""
        return replace(self.afresh(), region=region, point=point)

    def narrowed(self, region: Region) -> Scope:
        """Return the scope in a part of its region."""
        return replace(self, region=region, known={})

    def evaluate(self, node: Node) -> Value:
        """Return the value of a formula."""
        return evaluate(node, self)

    def scalar(self, node: Node) -> Exact:
        """Return the value of a formula that must be finite, and no matrix."""
        return as_scalar(evaluate(node, self))

    def whole(self, node: Node) -> int:
        """Return the value of a formula that must be a definite whole number."""
        value = self.scalar(node)
        if value.integer is None:
            raise (NotWholeError if value.variables else InputError)(f"a whole number is needed in place of {value}")
        return value.integer

    def holds(self, condition: Node) -> bool:
        """Say whether a condition holds. It must not depend on a parameter that has no value."""
        truth = by_condition(condition, lambda: ONE, lambda: ZERO, self)
        if not isinstance(truth, Exact) or truth.rational is None:
            names = ", ".join(sorted(map(str, as_scalar(truth).variables)))
            raise OutOfReachError(f"whether a condition holds depends on {names or 'digits beyond reach'}")
        return bool(truth)

    def require(self, fact: Fact, cause: str = "") -> None:
        """Record a condition of the domain, or refuse values at which it is certain to fail."""
        signs = NULL if is_zero(fact.value) else self.region.signs(fact.value)
        if not signs & fact.signs:
            outside = "negative" if fact.signs == NONNEGATIVE else "outside the domain"
            raise DomainError(cause or f"a rate or probability is {outside}: {fact.value}")
        if fact.value and (not signs <= fact.signs or (fact.shapes and 0 in signs)):
            self.trace.facts.append(fact)

    def name_of(self, symbol: Symbol) -> Name:
        """Return the name that a symbol stands for, with its subscripts worked out."""
        return Name(symbol.stem, tuple(s if isinstance(s, str) else self.whole(s) for s in symbol.subscripts))

    def value_of(self, name: Name) -> Exact:
        """Return the value of a name that takes no argument."""
        return as_scalar(self.look_up(name.stem, name.subscripts))

    def members(self, name: Name) -> list[Name]:
        """Return all the parameters of the family that a bare name stands for, or else the name itself."""
        family = None if self.declarations.can_be_given(name) else self.declarations.family(name)
        if family is None:
            return [name]
        outside = replace(self, local={})
        slots: list[Sequence[int | str]] = []
        for slot in family.subscripts:
            if isinstance(slot, Index):
                assert slot.low and slot.high, "a family has both its ends"
                slots.append(range(outside.whole(slot.low), outside.whole(slot.high) + 1))
            else:
                slots.append([slot])
        enforce("terms", prod(map(len, slots)), f"the family {name} has too many members")
        names = (Name(name.stem, subscripts) for subscripts in product(*slots))
        return [member for member in names if self.declarations.can_be_given(member)]

    def look_up(self, stem: Stem, subscripts: Sequence[Subscript], arguments: Sequence[Exact] = ()) -> Value:
        """Return the value of any name. Only notation can take a subscript that is not a definite number."""
        definite = tuple(part for part in subscripts if not isinstance(part, Exact))
        if not arguments and len(definite) == len(subscripts):
            name = Name(stem, definite)
            if name in self.local:
                return self.local[name]
            if name in self.given or self.declarations.can_be_given(name):
                value = self._input(name)
                self.trace.values[name, value] = None
                return value
        for entry in self.declarations.shaped_like(stem, len(subscripts), len(arguments)):
            pairs = list(zip(entry.signature.subscripts, subscripts, strict=True))
            if all(not isinstance(part, str) if isinstance(slot, Index) else slot == part for slot, part in pairs):
                if isinstance(entry, Definition):
                    return self._defined(entry, subscripts, arguments)
            elif not any(isinstance(part, Exact) and isinstance(slot, int) for slot, part in pairs):
                continue
            break
        if len(definite) < len(subscripts):
            if self.sums and not arguments and (member := self._member(stem, subscripts)):
                return member
            loose = next(part for part in subscripts if isinstance(part, Exact))
            raise (NotWholeError if loose.variables else InputError)(f"{stem.letters} has the subscript {loose}")
        raise InputError(f"{Name(stem, definite)} is not declared")

    def _member(self, stem: Stem, subscripts: Sequence[Subscript]) -> Exact | None:
        """Return a member of a family, if nothing is said of any member on its own."""
        alike = [
            entry
            for entry in self.declarations.shaped_like(stem, len(subscripts))
            if _is_numbered(entry.signature.subscripts)
        ]
        if len(alike) != 1 or not isinstance(family := alike[0], Parameter) or family.domain is Domain.INTEGER:
            return None
        numbered = (name for name in self.given if _is_numbered(name.subscripts))
        if any((name.stem, len(name.subscripts)) == (stem, len(subscripts)) for name in numbered):
            return None
        formulas = [exact(part) for part in subscripts if not isinstance(part, str)]
        return exact(Member(stem, family.domain, formulas)) if len(formulas) == len(subscripts) else None

    def law(self, name: Name) -> Law:
        """Return the law of a duration: the one that `at` names, else a general one."""
        mean = next(one.mean for one in self.declarations.distributions if one.name == name)
        node = self.given.get(name)
        if isinstance(node, Call):
            law = self._named_law(name, node, mean)
        else:
            law = GeneralLaw(str(name), self.value_of(mean))
        self.trace.laws[name, law] = None
        return law

    def _named_law(self, name: Name, node: Call, mean: Name) -> Law:
        inside = self._entering(name).afresh()
        law, facts = named_law(node.function, [inside.scalar(argument) for argument in node.arguments])
        for fact in facts:
            inside.require(fact, f"the law of {name} has an argument outside its range")
        if mean in self.given or any(read == mean for read, _ in inside.trace.values):
            inside.require(Fact(law.moment(1) - inside.value_of(mean), NULL), f"the mean of {name} is not {mean}")
        self.trace.facts += inside.trace.facts
        self.trace.open |= inside.trace.open
        return law

    def _input(self, name: Name) -> Exact:
        """Return the value of a size or a parameter."""
        for duration in self.declarations.distributions:
            if duration.name == name:
                raise InputError(f"{name} is a distribution, which has no value")
            if duration.mean == name and duration.name in self.given and duration.name not in self.within:
                return self.law(duration.name).moment(1)
        given = self.given.get(name)
        if isinstance(given, Number) and given.value.denominator == 1 and name in self.declarations.sizes:
            return exact(given.value)  # as below, but a size is read very often
        parameter = self.declarations.parameter(name)
        if parameter is not None:
            self._check_membership(name, parameter)
        if isinstance(given, Exact):
            return given
        if given is not None:
            value = self._entering(name).scalar(given)
            self.check_domain(name, value)
            return value
        if parameter is None:
            if (default := self.declarations.sizes[name]) is None:
                raise MissingValueError(f"{name} has no value: give it one with `at`, or with --at {name}=...")
            return exact(default)
        variable = Variable(str(name), parameter.domain)
        self.trace.open[variable] = None
        chosen = self.point(variable) if self.point else None
        return exact(variable) if chosen is None else chosen

    def _check_membership(self, name: Name, family: Parameter) -> None:
        for slot, part in zip(family.signature.subscripts, name.subscripts, strict=True):
            if isinstance(slot, Index) and slot.low and slot.high and isinstance(part, int):
                outside = replace(self, local={})
                low, high = outside.scalar(slot.low), outside.scalar(slot.high)
                if any(self.region.signs(gap) == POSITIVE for gap in (low - part, part - high)):
                    raise InputError(f"{name} is not declared: that subscript runs from {low} to {high}")

    def check_domain(self, name: Name, value: Exact) -> None:
        """Require a value that is given to a size or parameter to lie in its domain."""
        parameter = self.declarations.parameter(name)
        if parameter is None and name not in self.declarations.sizes:
            return
        domain = parameter.domain if parameter else Domain.INTEGER
        cause = f"{name} = {value} is outside its domain, {domain}"
        if domain is Domain.INTEGER and not is_whole(value):
            raise OutOfReachError(f"{name} = {value} may not be whole") if value.variables else DomainError(cause)
        if domain is Domain.REAL or parameter is None or parameter.implied:
            return
        if domain is Domain.POSITIVE:
            self.require(Fact(value, POSITIVE), cause if value else f'{cause}: declare it "nonnegative"')
        else:
            self.require(Fact(value, NONNEGATIVE), cause)
        if domain is Domain.PROBABILITY:
            self.require(Fact(1 - value, NONNEGATIVE), cause)

    def _defined(self, definition: Definition, subscripts: Sequence[Subscript], arguments: Sequence[Exact]) -> Value:
        key = (definition.key, tuple(subscripts), tuple(arguments))
        if key not in self.known:
            signature = definition.signature
            values: dict[Name, Exact | int] = dict(zip(signature.arguments, arguments, strict=True))
            for slot, part in zip(signature.subscripts, subscripts, strict=True):
                if isinstance(slot, Index) and slot.name and not isinstance(part, str):
                    values[slot.name] = part
            with located(definition.place):
                inside = self._entering(key, definition.key)
                if arguments:
                    inside = inside._keeping_time(values)
                elif not subscripts:
                    inside = replace(inside, repeats=1)  # it is worked out once, however many terms use it
                self.known[key] = inside.setting(values).evaluate(definition.body)
        return self.known[key]

    def _keeping_time(self, values: Mapping[Name, Exact | int]) -> Scope:
        """Work out what `at` gives in terms of a time, before notation takes that name for its argument."""
        kept: dict[Name, Exact] = {}
        for time, value in values.items():
            if not (parameter := self.declarations.parameter(time)) or not parameter.implied:
                continue
            for name, given in self.given.items():
                if isinstance(given, Node) and symbol_for(time) in given.walk() and self.value_of(time) != value:
                    if not self.declarations.can_be_given(name):
                        raise OutOfReachError(f"the law of {name} depends on {time}, which notation sets anew")
                    kept[name] = self.value_of(name)
        return self.giving(kept) if kept else self

    def _entering(self, key: object, spelling: str = "") -> Scope:
        if key in self.within:
            raise InputError(f"{spelling or key} is defined in terms of itself")
        enforce("nesting", len(self.within), "notation is nested too deeply")
        return replace(self, local={}, within=(*self.within, key))
