"""From a printed statement to a verdict."""
