"""The sparse linear systems of chains, solved exactly. `elimination` and `stationary` are the ways in."""
