"""From a model to the closed form of a measure."""
