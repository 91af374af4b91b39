"""Measures of a model whose size is a symbol."""
