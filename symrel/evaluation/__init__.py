"""From a tree to its exact value."""
