"""Reading a derivation file and its manuscript."""
