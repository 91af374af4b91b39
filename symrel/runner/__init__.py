"""Running checks and derivations in worker processes, within a budget."""
