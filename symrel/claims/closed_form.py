"""The form of a value that is shown."""

from symrel.algebra.core.exact import ZERO, Exact
from symrel.algebra.core.factored import Factored
from symrel.algebra.core.infinity import Infinity
from symrel.algebra.elementary.substitution import rewrite
from symrel.algebra.elementary.zero import is_zero
from symrel.evaluation.values import Value, entrywise, unwrapped


def closed_form(value: Value) -> Value:
    """Work out all that was put off, but keep long products factored."""
    value = unwrapped(value)
    if isinstance(value, Infinity):
        return value

    def worked_out(entry: Exact) -> Exact:
        entry = rewrite(
            entry, lambda atom: atom.unfolded() if atom.deferred and not isinstance(atom, Factored) else None
        )
        return ZERO if is_zero(entry) else entry

    return entrywise(value, worked_out)
