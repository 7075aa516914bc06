"""What the reader infers from the look of a table."""
