"""Named laws to try in place of a general one, in search of a counterexample."""

from dataclasses import dataclass

from symrel.formula.tree import Call, Node, Product, Quotient, whole


@dataclass(frozen=True)
class TrialLaw(Call):
    """A named law that stands for a general one, and so must have a density where a formula uses one."""


def trial_laws(mean: Node) -> list[TrialLaw]:
    """Return laws with this mean, simplest first, whose squared coefficients of variation run from 0 to 2 million.

    >>> [law.function for law in trial_laws(whole(1))][:4]
    ['exponential', 'erlang', 'deterministic', 'hyperexponential']
    """

    def rate(numerator: int, denominator: int = 1) -> Node:
        return Quotient(whole(numerator), mean if denominator == 1 else Product((whole(denominator), mean)))

    return [
        TrialLaw("exponential", (rate(1),)),
        TrialLaw("erlang", (whole(2), rate(2))),
        TrialLaw("deterministic", (mean,)),
        TrialLaw("hyperexponential", (Quotient(whole(9), whole(10)), rate(9, 5), rate(1, 5))),
        TrialLaw("uniform", (whole(0), Product((whole(2), mean)))),
        TrialLaw("hyperexponential", (Quotient(whole(99), whole(100)), rate(99, 50), rate(1, 50))),
        TrialLaw("hyperexponential", (Quotient(whole(99), whole(100)), rate(99), rate(1, 99))),
        TrialLaw("hyperexponential", (Quotient(whole(1), whole(2)), rate(50), rate(50, 99))),
        TrialLaw("hyperexponential", (Quotient(whole(1), whole(10**6)), rate(1, 999_999), rate(999_999))),
    ]
