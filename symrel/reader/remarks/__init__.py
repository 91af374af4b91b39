"""What the reader refuses, assumes or advises."""
