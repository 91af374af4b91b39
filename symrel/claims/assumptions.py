"""What the models under a formula take for granted, though the file does not say it."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from symrel.claims.claim import Claim
from symrel.claims.dependencies import measures_under, nodes_under
from symrel.claims.instances import instances, is_endless
from symrel.claims.times import time_assumptions
from symrel.engines.evaluator import Evaluator
from symrel.errors import SymrelError
from symrel.evaluation.scope import Scope
from symrel.formula import tree
from symrel.formula.names import Name
from symrel.models.descriptions import After, Description, Listed, Rate, Rules, Trigger
from symrel.models.model import Model

# At its smallest size a model may lack some kinds of transition, so the first few sizes are looked at.
_INSTANCES = 3
_MOST_NAMED = 3
# The measures that look no further than the first failure.
_UNTIL_FAILURE = ("mttf", "reliability", "failure_rate", "residual_life", "moment", "variance", "starting")


def assumptions_of(evaluator: Evaluator, claim: Claim) -> tuple[str, ...]:
    """Return what the models that a claim uses take for granted. A claim that cannot be evaluated has nothing."""
    reaches = range(_INSTANCES if is_endless(claim) else 1)
    chosen = (instance for reach in reaches for instance in instances(evaluator, claim, reach))
    found: list[tuple[str, ...]] = [()]
    with suppress(SymrelError):
        for instance in islice(chosen, _INSTANCES):
            if isinstance(claim.statement, tree.Node):
                found.append(assumptions_under(evaluator, claim.statement, instance.scope))
    return max(found, key=len)


def assumptions_under(evaluator: Evaluator, formula: tree.Node, scope: Scope) -> tuple[str, ...]:
    """Return what the notation and the models under a formula take for granted, at the values of a scope."""
    spec = evaluator.spec
    used = (
        one for node in nodes_under(formula, spec.declarations, set()) for one in spec.declarations.definitions_of(node)
    )
    found = [f"in the notation {one.key}, {words}" for one in used for words in one.assumptions]
    measures = measures_under(formula, spec.declarations)
    for name, description in spec.models.items():
        asked = [node for node in measures if node.model in (None, name)]
        place = f"in model {name}, " if len(spec.models) > 1 else ""
        if asked:
            found += [place + words for words in time_assumptions(spec, description, scope.given)]
            rates = (trigger for trigger in _triggers(description) if isinstance(trigger, Rate))
            found += [f"{place}in a rate, {words}" for rate in rates for words in rate.assumptions]
        if asked and any(isinstance(trigger, After) for trigger in _triggers(description)):
            until_failure = all(isinstance(node, tree.Measure) and node.name in _UNTIL_FAILURE for node in asked)
            with suppress(SymrelError):
                model = evaluator.model(name, scope.afresh())
                found += [place + words for words in _abandoned(model, scope, until_failure)]
    return tuple(dict.fromkeys(found))


def _triggers(description: Description) -> list[Trigger]:
    if isinstance(description, Listed):
        return [transition.trigger for transition in description.transitions]
    return [rule.trigger for rule in description.rules] if isinstance(description, Rules) else []


def _abandoned(model: Model, scope: Scope, until_failure: bool) -> Iterator[str]:
    """Name the transitions that leave a running duration for a state where it does not run.

    Left out are those that say `restart`, and those after which the lost time cannot matter.
    """
    transitions: dict[Name, list[str]] = defaultdict(list)
    for source, running in sorted(model.durations.items()):
        for target, rate in model.rates[source].items():
            there = model.durations.get(target)
            goes_on = there is not None and there.distribution == running.distribution
            is_final = (there is None and not model.rates[target]) or (until_failure and target not in model.up)
            if not (goes_on or is_final or running.restarts.get(target) == rate):
                transitions[running.distribution].append(f"{_state(model, source)} -> {_state(model, target)}")
    for duration, names in transitions.items():
        law = scope.given.get(duration)
        if not (isinstance(law, tree.Call) and law.function == "exponential"):
            more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
            subject = "transition {} abandons" if len(names) == 1 else "transitions {} abandon"
            listed = subject.format(", ".join(names[:_MOST_NAMED]) + more)
            yield f"the {listed} the running duration {duration}, which starts afresh the next time"


def _state(model: Model, number: int) -> str:
    return f"({model.describe(number)})" if model.variables else model.describe(number)
