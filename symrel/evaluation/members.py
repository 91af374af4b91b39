"""Members of a family of parameters whose subscripts are formulas, as in a proof for all n."""

from collections.abc import Callable, Sequence
from typing import Any

from symrel.algebra.core.atom import Function, Signs, Variable
from symrel.algebra.core.domain import Domain
from symrel.algebra.core.exact import Exact, exact
from symrel.formula.names import Name, Stem


class Member(Function):
    """A parameter such as `lambda[k + 1]`. Nothing is known of it but its domain."""

    def __init__(self, stem: Stem, domain: Domain, subscripts: Sequence[Exact]) -> None:
        super().__init__(*subscripts, label=(stem, domain))
        self.stem, self.domain = stem, domain

    def rebuilt(self, operands: Sequence[Exact]) -> Exact:
        numbers = tuple(operand.integer for operand in operands if operand.integer is not None)
        if len(numbers) == len(operands):
            return exact(Variable(str(Name(self.stem, numbers)), self.domain))
        return exact(Member(self.stem, self.domain, operands))

    def as_sympy(self, write: Callable[[Exact], Any]) -> Any:
        """Return the member as an entry of SymPy's indexed family."""
        from sympy import IndexedBase

        return IndexedBase(str(Name(self.stem, ())))[tuple(map(write, self.operands))]

    def signs(self, signs_of: Callable[[Exact], Signs]) -> Signs:
        return Variable("", self.domain).signs(signs_of)

    def signs_below_one(self, signs_of: Callable[[Exact], Signs]) -> Signs:
        return Variable("", self.domain).signs_below_one(signs_of)

    def __repr__(self) -> str:
        return f"{Name(self.stem, ())}[{', '.join(map(str, self.operands))}]"
