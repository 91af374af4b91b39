"""What can be asked of a model: the queries, and each measure in terms of them."""
