"""Exact values: rational functions of atoms, with their signs and bounds."""
