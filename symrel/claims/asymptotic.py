"""Settling an approximation: which side is the true one, and what tends to 0."""

from symrel.algebra.core.atom import NULL, Variable
from symrel.algebra.core.exact import ZERO, Exact
from symrel.algebra.core.infinity import Infinity
from symrel.algebra.core.region import EVERYWHERE, SignConstraint
from symrel.algebra.core.signs import signs_of
from symrel.algebra.elementary.substitution import substitute
from symrel.claims.approximation import compare_expansions, first_term, spelt, worked_out
from symrel.claims.cases import Case
from symrel.claims.comparison import Requirement
from symrel.claims.instances import Instance
from symrel.claims.witness import Witness, point_in, scope_at
from symrel.errors import OutOfReachError, UndefinedError
from symrel.evaluation.scope import Scope
from symrel.formula import tree
from symrel.formula.declarations import Declarations
from symrel.formula.names import Name
from symrel.formula.printers.plain import plain_text
from symrel.formula.vocabulary import Signature
from symrel.laws.general import GeneralLaw
from symrel.writing.express import express


class UnwitnessedError(OutOfReachError):
    """The expansions differ in form, as the cause says, but no values or law are known at which they do."""


def small_variables(names: tuple[Name, ...], scope: Scope) -> list[Variable]:
    """Return the variables that tend to 0. A name that is given a value must tend to 0 with them."""
    values = {member: scope.value_of(member) for name in names for member in scope.members(name)}
    small = list(dict.fromkeys(value.atom for value in values.values() if isinstance(value.atom, Variable)))
    for name, value in values.items():
        if not small or substitute(value, dict.fromkeys(small, ZERO)):
            raise UndefinedError(f"{name} cannot tend to 0, as it stands for {plain_text(express(value))}")
    return small


def uses_a_model(node: tree.Node, declarations: Declarations) -> bool:
    """Say whether a formula has a measure in it, or notation that may stand for one."""
    waiting, met = [node], set[Signature]()
    while waiting:
        for part in waiting.pop().walk():
            if isinstance(part, (tree.Measure, tree.Property, tree.Optimum)):
                return True
            entries = [entry for entry in declarations.definitions_of(part) if entry.signature not in met]
            waiting += [entry.body for entry in entries]
            met |= {entry.signature for entry in entries}
    return False


def expansions_agree(
    instance: Instance, link: tree.Relation, requirement: Requirement, case: Case, scope: Scope
) -> str | Witness:
    """Say how the two sides' expansions agree on a case, or give a witness that they do not."""
    small = small_variables(instance.claim.small, scope)
    declarations = scope.declarations
    if isinstance(requirement.left, Infinity) or isinstance(requirement.right, Infinity):
        if requirement.left == requirement.right:
            return "both sides are infinite"
        raise OutOfReachError("one side is infinite, and has no expansion")
    for constraint in (one for one in scope.trace.constraints if not one.value.variables.isdisjoint(small)):
        if (
            not constraint.value.functions
            and not signs_of(first_term(constraint.value, small, EVERYWHERE)) & constraint.signs
        ):
            raise OutOfReachError("the formula has no value near 0, where a time or a rate would be negative")
    swapped = [uses_a_model(side, declarations) for side in link.sides] == [False, True]
    true, printed = (requirement.right, requirement.left) if swapped else (requirement.left, requirement.right)
    comparison = compare_expansions(true, printed, small, case.region, brief=bool(instance.indices))
    if comparison.agrees:
        return comparison.method
    remark = f"{comparison.method}; the right leading term is {spelt(comparison.leading)}"
    if comparison.witness is None or any(isinstance(law, GeneralLaw) for _, law in scope.trace.laws):
        raise UnwitnessedError(remark)
    point = point_in(case, comparison.witness, declarations)
    at_point = scope_at(instance, point)
    at_point.trace.open = {variable: None for variable in scope.trace.open if variable not in small}
    at_point.trace.laws |= {(name, at_point.law(name)): None for name, _ in scope.trace.laws}

    def there(value: Exact) -> Exact:
        return worked_out(substitute(value, {variable: point(variable) for variable in value.variables - set(small)}))

    sides = [there(comparison.leading), there(comparison.printed_leading)]
    left, right = sides[::-1] if swapped else sides
    return Witness(
        instance,
        link,
        at_point,
        Requirement(SignConstraint(left - right, NULL), left, right, requirement.entry),
        case,
        remark,
    )
