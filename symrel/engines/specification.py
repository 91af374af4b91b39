"""The names and models of one file: all that is needed to give a formula its value."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from symrel.errors import InputError
from symrel.formula.declarations import Declarations
from symrel.formula.names import Name, plain
from symrel.formula.vocabulary import Vocabulary
from symrel.models.descriptions import Description

# The one name that a rate may hold as the time since the start.
CLOCK = plain("t")


@dataclass(frozen=True, eq=False)
class Specification:
    """Plain data that refers to no file, so it can be sent to a worker."""

    vocabulary: Vocabulary
    declarations: Declarations
    models: Mapping[str, Description]
    # By model, the names in its rates that are also the time of a measure.
    times_in_rates: Mapping[str, frozenset[Name]] = field(default_factory=dict)

    def description(self, name: str | None) -> Description:
        """Return the model of this name, or the only one."""
        models = self.models
        if name is None and len(models) != 1:
            choice = f"write one of {', '.join(models)} before it, and a dot" if models else "the file has none"
            raise InputError(f"a measure needs a model: {choice}")
        return models[name] if name else next(iter(models.values()))

    def has_hazards(self, model: Description) -> bool:
        """Say whether a model's rates change with the time. In discrete time that is an error."""
        times = self.times_in_rates.get(model.name, frozenset()).difference(self.declarations.sizes)
        if model.discrete and times:
            step = min(map(str, times))
            cause = f"a probability of model {model.name} holds {step}, which is also the step of a measure"
            raise InputError(f"{cause}; probabilities cannot change from step to step, so rename one", model.place)
        return CLOCK in times
