"""From a model and a query to a value, with a folder for each method."""
