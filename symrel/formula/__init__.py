"""Formulas as trees, and the names in them. Nothing here reads or evaluates one."""
