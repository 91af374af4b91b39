"""Inequalities and approximations whose sizes are left as symbols."""

from contextlib import suppress

from symrel.algebra.atom import NONZERO, NULL, Variable
from symrel.algebra.calculus import substitute, unfold
from symrel.algebra.exact import Exact, exact
from symrel.algebra.functions import Exp, Log, Power
from symrel.algebra.inequality import Proof, establish
from symrel.algebra.radicals import Radical
from symrel.algebra.region import Fact, Region
from symrel.algebra.sequences.alignment import with_gaps
from symrel.algebra.sequences.induction import first_values, has_no_end
from symrel.algebra.sequences.integers import Lattice, Split, counters_in
from symrel.algebra.sequences.sums import Sums
from symrel.algebra.sequences.terms import Running, is_nonzero, is_regular, need, shifted
from symrel.claims.approximation import compare_expansions
from symrel.claims.asymptotic import small_variables, uses_a_model
from symrel.claims.claim import Claim
from symrel.claims.comparison import Demand
from symrel.errors import OutOfReachError, UndefinedError
from symrel.formula import tree
from symrel.formula.scope import Scope

_SECONDS = 3
_SCALE = Variable("scale", tag="any size")


def proof_of_bound(fact: Fact, sums: Sums, region: Lattice) -> list[Variable] | None:
    """Prove that a value is defined and has the wanted signs. Return the variable of any induction, or None."""
    value = sums.aligned(fact.value, region)
    loose = with_gaps(value, region)
    if not is_regular(loose, region) or not _is_shown(Fact(with_gaps(value.denominator, region), NONZERO), region):
        return None
    if any(_is_shown(Fact(form, fact.signs), region) for form in dict.fromkeys((value, loose))):
        return []
    fixed = {x for atom in value.all_functions() if isinstance(atom, Running) for x in atom.term.variables}
    for variable in sorted(counters_in(value) - fixed, key=lambda one: one.key):
        with suppress(Split, OutOfReachError, UndefinedError):
            if has_no_end(variable, region) and _moves_away(Fact(value, fact.signs), variable, sums, region):
                return [variable]
    return None


def _moves_away(fact: Fact, variable: Variable, sums: Sums, region: Lattice) -> bool:
    """Say whether a value starts on the right side of 0, and no step takes it nearer."""
    starts = first_values(fact.value, variable, region)
    if starts is None or fact.signs >= NONZERO:
        return False
    step = sums.aligned(shifted(fact.value, variable, exact(variable) + 1) - fact.value, region)
    return _is_shown(Fact(step, fact.signs | NULL), region) and all(
        _is_shown(Fact(sums.aligned(first, edge), fact.signs), edge) for first, edge in starts
    )


def _is_shown(fact: Fact, region: Lattice) -> bool:
    if region.signs(fact.value) <= fact.signs:
        return True
    functions = (atom for one in (fact, *region.facts) for atom in one.value.all_functions())
    is_elementary = all(isinstance(atom, (Exp, Log, Power, Radical)) for atom in functions)
    return is_elementary and isinstance(establish(fact, Region(region.facts), _SECONDS), Proof)


def need_agreement(claim: Claim, link: tree.Relation, demand: Demand, scope: Scope, region: Lattice) -> None:
    """Give up unless the expansions of two sides agree, and have the same orders at every size."""
    sides = [region.settled(unfold(side)) for side in (demand.left, demand.right) if isinstance(side, Exact)]
    need(len(sides) == 2, "one side is infinite, and has no expansion")
    small = small_variables(claim.small, scope)
    for side in sides:
        moving = [atom for atom in side.functions if not atom.variables.isdisjoint(small)]
        need(not moving, "an approximation that is not rational in the small parameters is checked one size at a time")
        lowest = _by_order(side.denominator, small)[0]
        need(is_regular(side, region) and is_nonzero(lowest, region), "the order of an expansion may go by the size")
    if [uses_a_model(side, scope.declarations) for side in link.sides] == [False, True]:
        sides.reverse()
    of_parameters = [fact for fact in region.facts if counters_in(fact.value) != fact.value.variables]
    need(not any(counters_in(fact.value) for fact in of_parameters), "`where` ties a size to a parameter")
    comparison = compare_expansions(sides[0], sides[1], small, Region(region.facts), brief=True)
    need(bool(comparison.agrees), "the expansions do not agree at a general size")
    leading = [(_by_order(side.denominator, small)[0] / side.denominator).numerator for side in sides]
    is_uniform = all(_is_shown(Fact(value, NONZERO), region) for value in leading)
    need(is_uniform, "the expansions may be others at special values of the parameters")
    terms = _by_order(comparison.printed_leading.numerator, small)
    need(all(is_nonzero(term, region) for term in terms), "the order of an expansion may go by the size")


def _by_order(polynomial: Exact, small: list[Variable]) -> list[Exact]:
    """Return the parts of a polynomial by rising degree in the small parameters."""
    scaled = substitute(polynomial, {variable: exact(_SCALE) * exact(variable) for variable in small})
    return [part for part in scaled.coefficients(_SCALE) if part]
