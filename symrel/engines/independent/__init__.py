"""Measures of independent units, found from the units one by one."""
