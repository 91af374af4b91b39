"""Measures of models in which one general duration runs at a time."""
