"""Telling that a function of time is a measure, outright or through notation such as `P[j](t)`."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from symrel.algebra.core.atom import Variable
from symrel.algebra.core.exact import exact
from symrel.evaluation.scope import Scope
from symrel.formula import tree
from symrel.formula.declarations import Declarations
from symrel.formula.names import Name
from symrel.formula.vocabulary import Index
from symrel.measures.catalogue import kinds_of

# What the names of the time are worth while the measure is solved, so that it shows if the model reads them.
TIME = Variable("t", tag="any size")


@dataclass(frozen=True)
class MeasureInTime:
    """A measure, the symbols that stand for its time, and the subscripts of the notation that it lies in, if any."""

    measure: tree.Measure
    times: tuple[tree.Symbol, ...]
    subscripts: Mapping[Name, tree.Node] | None

    def scope(self, outside: Scope) -> Scope:
        """Return the scope in which the measure is read."""
        inside = outside
        if self.subscripts is not None:
            values = {name: outside.scalar(node) for name, node in self.subscripts.items()}
            inside = replace(outside, local={}).setting(values)
        return inside.setting({outside.name_of(time): exact(TIME) for time in self.times})


def measure_in_time(body: tree.Node, time: tree.Node, declarations: Declarations) -> MeasureInTime | None:
    """Return the measure at a time that a formula is."""
    times, subscripts = [time], None
    if isinstance(body, tree.Symbol) and body.arguments == (time,) and not body.primes:
        if (entry := declarations.definition_of(body)) is None:
            return None
        subscripts = {}
        for slot, part in zip(entry.signature.subscripts, body.subscripts, strict=True):
            if isinstance(slot, Index) and slot.name and isinstance(part, tree.Node) and time not in part.walk():
                subscripts[slot.name] = part
            elif part != (tree.whole(slot) if isinstance(slot, int) else slot):
                return None
        body = entry.body
        times.append(time := tree.symbol_for(entry.signature.arguments[0]))
    if not isinstance(body, tree.Measure) or kinds_of(body)[-1:] != ("time",) or body.arguments[-1:] != (time,):
        return None
    sizes = set(map(tree.symbol_for, declarations.sizes))
    if not sizes.isdisjoint(times) or any(time in argument.walk() for argument in body.arguments[:-1]):
        return None
    return MeasureInTime(body, tuple(one for one in times if isinstance(one, tree.Symbol)), subscripts)
