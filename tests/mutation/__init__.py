"""Corrupting each solver and each rule of calculus in turn, to count what the second opinion lets through."""
