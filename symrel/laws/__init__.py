"""The laws of durations: their transforms and moments."""
