"""Markov models, and a builder for each way to write one."""
