"""Running checks and derivations in worker processes, within a budget of time."""

# Seconds for each claim.
DEFAULT_BUDGET = 60.0
