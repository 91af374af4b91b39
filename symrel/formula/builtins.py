"""The built-in functions and laws, with the arguments that each takes."""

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
