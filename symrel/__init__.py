"""Derive the formulas of reliability theory, and check printed ones."""
