"""The built-in functions, laws and measures, with the arguments that each takes."""

from typing import Literal

# Fewest and most arguments; None is any number.
FUNCTIONS: dict[str, tuple[int, int | None]] = {
    **dict.fromkeys(["exp", "ln", "sqrt", "factorial", "Gamma", "abs", "floor", "ceil"], (1, 1)),
    **dict.fromkeys(["sinh", "cosh", "tanh", "sin", "cos"], (1, 1)),
    "root": (2, 2),  # root(x, n), the n-th root
    "binomial": (2, 2),
    "mod": (2, 2),
    "min": (2, None),
    "max": (2, None),
    "if": (3, 3),
    # Matrices. `exp` and whole powers apply to them too.
    **dict.fromkeys(["det", "inverse", "transpose", "trace", "eigenvalues", "identity"], (1, 1)),
    "ones": (0, 1),  # with no length, the column that fits its neighbours
    "diag": (1, None),
    "zeros": (2, 2),
    "entry": (2, 3),  # entry(M, i, j) or entry(v, i), counted from 1
    "block": (5, 5),  # block(M, first row, last row, first column, last column)
    "with_column": (3, 3),  # with_column(M, j, v), for Cramer's rule
    # The k-th moment of a general duration: duration_moment(B, k).
    "duration_moment": (2, 2),
    "density": (2, 2),  # density(B, u)
    "tail_transform": (4, 4),  # tail_transform(B, s, u, k): the k-th derivative by s of E[exp(-s (B - u)); B > u]
}

# The functions whose first argument is the name of a distribution.
OF_DISTRIBUTIONS = ("duration_moment", "density", "tail_transform")

# The laws that `at` may give a distribution, read as a `Call`, with their number of arguments.
LAWS = {
    "exponential": 1,
    "deterministic": 1,
    "erlang": 2,
    "gamma": 2,
    "uniform": 2,
    "hyperexponential": 3,
    "weibull": 2,
    "lognormal": 2,
}

# where: a set of states.  reward: a formula in the model's variables.  value: any formula.
# time, frequency, marker: a formula, in which a lone undeclared name is declared as t, s or z.
# bound: the name of a variable that the first argument is a function of.
Argument = Literal["where", "reward", "value", "time", "frequency", "marker", "bound"]

MEASURES: dict[str, list[tuple[Argument, ...]]] = {
    **{name: [()] for name in ["mut", "mdt", "mttf", "variance"]},
    **{name: [("where",)] for name in ["steady", "reach", "time_to", "sojourn"]},
    **{name: [("where", "where")] for name in ["flow", "jump"]},
    **{name: [("value",)] for name in ["moment", "decay", "survival_decay"]},
    **{name: [(), ("time",)] for name in ["availability", "frequency"]},
    **{name: [("time",)] for name in ["reliability", "failures", "uptime"]},
    **{name: [("where", "time")] for name in ["probability", "surviving"]},
    "mean": [("reward",)],
    "laplace": [("value", "bound", "frequency")],
    "generating": [("value", "bound", "marker")],
    "starting": [("where", "value")],
    # The generator or a block of it, and row vectors over states.
    "generator": [(), ("where",), ("where", "where")],
    "initial_vector": [(), ("where",)],
    "steady_vector": [(), ("where",)],
    "probability_vector": [("time",), ("where", "time")],
    # The long-run density of being there with u left of the running duration, and its transform in u.
    "remaining_density": [("where", "time")],
    "remaining_transform": [("where", "frequency")],
}
