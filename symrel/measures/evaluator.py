"""Giving a formula's measures their values, with each model built and solved only once."""

from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial

from symrel.algebra.exact import ONE, Exact
from symrel.algebra.region import Region
from symrel.errors import InputError, LimitError, Place, located
from symrel.formula import tree
from symrel.formula.names import Name
from symrel.formula.scope import Scope, Trace
from symrel.formula.values import Value
from symrel.limits import Limits, current_limits
from symrel.measures.balance import Deferring
from symrel.measures.catalogue import Solver, of_chain, transformed
from symrel.measures.properties import property_value
from symrel.measures.theory import Theory
from symrel.measures.units import unit_measure
from symrel.models.build import build_model
from symrel.models.descriptions import BlockDiagram, Description
from symrel.models.model import Model
from symrel.models.select import states_where

# Each sample point builds a model of its own, so only the latest are kept.
_MODELS_KEPT = 24


@dataclass(frozen=True)
class Start:
    """The state that `starting` names for one model, with the scope to read it in."""

    model: str
    where: tree.Node
    scope: Scope


@dataclass(frozen=True, eq=False)
class _Basis:
    """All that the building of a model rested on."""

    region: Region
    trace: Trace

    def serves(self, scope: Scope) -> bool:
        return (
            self.region == scope.region
            and all(_value_or_none(name, scope) == value for name, value in self.trace.values)
            and all(scope.law(name) == law for name, law in self.trace.laws)
        )


@dataclass(frozen=True, eq=False)
class _Built(_Basis):
    solver: Solver
    restarted: dict[int, Solver] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class _Refused(_Basis):
    """A model that was past a limit, which takes long to find out."""

    limits: Limits
    cause: str
    place: Place | None


def _value_or_none(name: Name, scope: Scope) -> Exact | None:
    try:
        return replace(scope, local={}).value_of(name)
    except InputError:
        return None


class Evaluator:
    """The source of scopes for one file."""

    def __init__(self, theory: Theory) -> None:
        self.theory = theory
        self._built: dict[str, deque[_Built]] = {name: deque(maxlen=_MODELS_KEPT) for name in theory.models}
        self._refused: dict[str, _Refused] = {}

    def scope(self, at: Mapping[Name, Exact | int | tree.Node] | None = None) -> Scope:
        """Return the scope of the file, with values for some parameters, sizes and laws."""
        declarations = self.theory.declarations
        for name in at or {}:
            if not declarations.can_be_given(name) and all(one.name != name for one in declarations.distributions):
                raise InputError(f"{name} is no parameter, size or distribution, so it cannot be given a value")
        return Scope(declarations, measure=self.measure).giving(at or {})

    def description(self, name: str | None) -> Description:
        """Return the model of this name, or the only one."""
        models = self.theory.models
        if name is None and len(models) != 1:
            choice = f"write one of {', '.join(models)} before it, and a dot" if models else "the file has none"
            raise InputError(f"a measure needs a model: {choice}")
        return models[name] if name else next(iter(models.values()))

    def model(self, name: str | None, scope: Scope) -> Model:
        """Return a model, built with the values of a scope."""
        return self._build(self.description(name), scope).solver.model

    def deferring(self, scope: Scope) -> Scope:
        """Return a scope in which the long-run measures of larger models are left unsolved for now."""
        return replace(scope, measure=partial(self.measure, defer=True), known={})

    def measure(
        self, node: tree.Measure | tree.Property, scope: Scope, starts: tuple[Start, ...] = (), defer: bool = False
    ) -> Value:
        """Return the value of a measure or a PRISM property."""
        if isinstance(node, tree.Measure) and node.name in ("laplace", "generating"):
            return transformed(node, scope)
        description = self.description(node.model)
        if isinstance(node, tree.Measure) and node.name == "starting":
            starts = (Start(description.name, node.arguments[0], scope), *starts)
            return replace(scope, measure=partial(self.measure, starts=starts), known={}).evaluate(node.arguments[1])
        start = next((start for start in starts if start.model == description.name), None)
        if isinstance(node, tree.Measure) and isinstance(description, BlockDiagram) and start is None:
            with located(description.place):
                if (value := unit_measure(description, node, scope)) is not None:
                    return value
        solver = self._build(description, scope).solver if start is None else self._restart(description, start, scope)
        if isinstance(node, tree.Property):
            return property_value(description, solver.model, node.text, scope)
        return of_chain(node, Deferring(solver) if defer else solver, scope)

    def _build(self, description: Description, scope: Scope) -> _Built:
        kept = self._built[description.name]
        built = next((built for built in kept if built.serves(scope.afresh())), None)
        if built is None:
            built = self._build_afresh(description, scope)
        else:
            kept.remove(built)
        kept.appendleft(built)
        # Reading the same values again shows the caller's trace what the model rests on.
        built.serves(scope)
        scope.trace.facts += built.trace.facts
        return built

    def _build_afresh(self, description: Description, scope: Scope) -> _Built:
        refused = self._refused.get(description.name)
        if refused and refused.limits == current_limits() and refused.serves(scope.afresh()):
            raise LimitError(refused.cause, refused.place)
        inside = _for_building(scope)
        try:
            with located(description.place):
                return _Built(scope.region, inside.trace, Solver(build_model(description, inside)))
        except LimitError as error:
            refused = _Refused(scope.region, inside.trace, current_limits(), error.cause, error.place)
            self._refused[description.name] = refused
            raise

    def _restart(self, description: Description, start: Start, scope: Scope) -> Solver:
        built = self._build(description, scope)
        model = built.solver.model
        try:
            states = states_where(model, start.where, start.scope)
        except InputError:
            states = frozenset()
        if not states:
            # The state is out of reach of `initial`, so it has not been built.
            inside = replace(_for_building(scope), local=start.scope.local, trace=scope.trace)
            model = build_model(description, inside, also_from=(start.where,))
            built, states = (
                _Built(scope.region, inside.trace, Solver(model)),
                states_where(model, start.where, start.scope),
            )
        if len(states) != 1:
            raise InputError(f"`starting` needs one state, but this names {len(states)}")
        (state,) = states
        if state not in built.restarted:
            built.restarted[state] = Solver(replace(model, initial={state: ONE}))
        return built.restarted[state]


def _for_building(scope: Scope) -> Scope:
    """Return a scope that knows no measures and no local names, and records what is read."""
    return Scope(scope.declarations, scope.given, point=scope.point, region=scope.region, depth=scope.depth)
