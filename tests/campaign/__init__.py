"""Random models and claims, put through symrel and through an oracle that shares no code with it."""
