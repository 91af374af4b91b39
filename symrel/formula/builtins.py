"""The built-in functions and laws, with the arguments that each takes."""

# The special functions, with their number of arguments.
SPECIAL = {
    "lowergamma": 2,
    "uppergamma": 2,
    "Beta": 2,
    "erf": 1,
    "erfc": 1,
    "Phi": 1,
    "LambertW": 1,
    "arctan": 1,
    "polygamma": 2,
}
# The functions that are printed as a Greek letter.
LETTERS = {"Gamma": "Gamma", "uppergamma": "Gamma", "lowergamma": "gamma", "Phi": "Phi"}

# Fewest and most arguments; None is any number.
FUNCTIONS: dict[str, tuple[int, int | None]] = {
    **dict.fromkeys(["exp", "ln", "sqrt", "factorial", "Gamma", "abs", "floor", "ceil"], (1, 1)),
    **dict.fromkeys(["sinh", "cosh", "tanh", "sin", "cos"], (1, 1)),
    **{name: (count, count) for name, count in SPECIAL.items()},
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
    **dict.fromkeys(["survival", "pdf", "density", "hazard", "renewal", "quantile"], (2, 2)),  # survival(B, t)
    "cdf": (2, 3),  # cdf(B, t, k) is the k-fold convolution
    "convolve": (3, 3),  # convolve(f, g, t)
    "differential": (2, 2),  # differential(M, t): the dM(t)/dt of a Stieltjes integral, with the jumps of M
    "tail_transform": (4, 4),  # tail_transform(B, s, u, k): the k-th derivative by s of E[exp(-s (B - u)); B > u]
}

# The functions whose first argument is a law, and whose second is a time; then all whose first is a law.
OF_LAW_AND_TIME = ("cdf", "survival", "pdf", "hazard", "renewal")
OF_DISTRIBUTIONS = (*OF_LAW_AND_TIME, "quantile", "duration_moment", "density", "tail_transform")

# The laws that a formula gives. They bind the variable that is their second argument.
WRITTEN_LAWS = ("with_survival", "with_density", "with_hazard")

# The named laws, read as a `Call`, with their number of arguments.
LAWS = {
    "exponential": 1,
    "deterministic": 1,
    "erlang": 2,
    "gamma": 2,
    "uniform": 2,
    "hyperexponential": 3,
    "weibull": 2,
    "lognormal": 2,
    "rayleigh": 1,
    "lomax": 2,
    "geometric": 1,
    "phase_type": 2,
    **dict.fromkeys(WRITTEN_LAWS, 2),
}
