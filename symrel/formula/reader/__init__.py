"""The parts of the formula reader; `symrel.formula.read` is its front door."""
