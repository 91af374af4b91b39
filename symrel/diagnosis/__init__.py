"""Saying what the mistake in a refuted claim was: repairs, hints, and the line that it came from."""
