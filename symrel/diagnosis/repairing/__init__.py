"""Searching for the edits that make a claim hold, and choosing those that a person would believe."""
