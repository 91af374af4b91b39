"""What can be said of a wrong claim besides a repair."""
