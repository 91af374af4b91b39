"""From an exact value to the tree that an author would write for it."""
