"""Named laws to try in place of a general one, in search of a counterexample."""

from symrel.formula.tree import Call, Node, Product, Quotient, whole


def trial_laws(mean: Node) -> list[Call]:
    """Return laws with this mean, simplest first, whose squared coefficients of variation run from 0 to nearly 200.

    >>> [law.function for law in trial_laws(whole(1))][:4]
    ['exponential', 'erlang', 'deterministic', 'hyperexponential']
    """

    def rate(numerator: int, denominator: int = 1) -> Node:
        return Quotient(whole(numerator), mean if denominator == 1 else Product((whole(denominator), mean)))

    return [
        Call("exponential", (rate(1),)),
        Call("erlang", (whole(2), rate(2))),
        Call("deterministic", (mean,)),
        Call("hyperexponential", (Quotient(whole(9), whole(10)), rate(9, 5), rate(1, 5))),
        Call("uniform", (whole(0), Product((whole(2), mean)))),
        Call("hyperexponential", (Quotient(whole(99), whole(100)), rate(99, 50), rate(1, 50))),
        Call("hyperexponential", (Quotient(whole(99), whole(100)), rate(99), rate(1, 99))),
        Call("hyperexponential", (Quotient(whole(1), whole(2)), rate(50), rate(50, 99))),
    ]
