"""The parts of the formula reader; `symrel.reader.read` is its front door."""
