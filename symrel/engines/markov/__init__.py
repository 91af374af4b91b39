"""The engine for Markov chains whose states are spelt out."""
