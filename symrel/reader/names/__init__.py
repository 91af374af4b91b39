"""The forms of names, and those that are in scope."""
