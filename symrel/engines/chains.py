"""The chains of a file's models, each built only once for the values that it rests on."""

from collections import defaultdict, deque
from dataclasses import dataclass, replace

from symrel.algebra.core.exact import Exact
from symrel.algebra.core.region import Region
from symrel.errors import InputError, LimitError, Place, located
from symrel.evaluation.scope import Scope, Trace
from symrel.formula.names import Name
from symrel.formula.tree import Node
from symrel.limits import Limits, current_limits
from symrel.models.build import build_model
from symrel.models.descriptions import Description
from symrel.models.model import Model, started
from symrel.models.select import states_where

# Each sample point builds a model of its own, so only the latest are kept.
_MODELS_KEPT = 24


@dataclass(frozen=True)
class Start:
    """The state that `starting` names for one model, with the scope to read it in."""

    model: str
    where: Node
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
    model: Model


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


class Chains:
    """A cache of built models."""

    def __init__(self) -> None:
        self._built: dict[str, deque[_Built]] = defaultdict(lambda: deque(maxlen=_MODELS_KEPT))
        self._refused: dict[str, _Refused] = {}

    def model(self, description: Description, scope: Scope, start: Start | None = None) -> Model:
        """Return a model at the values of a scope, whose trace gets all that the model rests on."""
        kept = self._built[description.name]
        built = next((built for built in kept if built.serves(scope.afresh())), None)
        if built is None:
            built = self._build(description, scope)
        else:
            kept.remove(built)
        kept.appendleft(built)
        # Reading the same values again shows them to the caller's trace.
        built.serves(scope)
        scope.trace.constraints += built.trace.constraints
        return built.model if start is None else _restarted(built.model, description, start, scope)

    def _build(self, description: Description, scope: Scope) -> _Built:
        refused = self._refused.get(description.name)
        if refused and refused.limits == current_limits() and refused.serves(scope.afresh()):
            raise LimitError(refused.cause, refused.place)
        inside = for_building(scope)
        try:
            with located(description.place):
                return _Built(scope.region, inside.trace, build_model(description, inside))
        except LimitError as error:
            refused = _Refused(scope.region, inside.trace, current_limits(), error.cause, error.place)
            self._refused[description.name] = refused
            raise


def _restarted(model: Model, description: Description, start: Start, scope: Scope) -> Model:
    try:
        states = states_where(model, start.where, start.scope)
    except InputError:
        states = frozenset()
    if not states:
        # The state is out of reach of `initial`, so it has not been built.
        inside = replace(for_building(scope), local=start.scope.local, trace=scope.trace)
        model = build_model(description, inside, also_from=(start.where,))
        states = states_where(model, start.where, start.scope)
    if len(states) != 1:
        raise InputError(f"`starting` needs one state, but this names {len(states)}")
    return started(model, min(states))


def for_building(scope: Scope) -> Scope:
    """Return a scope that knows no measures and no local names, and records what is read."""
    return Scope(scope.declarations, scope.given, point=scope.point, region=scope.region, depth=scope.depth)
