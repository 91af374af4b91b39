"""Text to formula, formula to value, and back."""
