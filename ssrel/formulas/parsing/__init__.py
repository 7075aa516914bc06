"""From a user's text to SymPy."""
