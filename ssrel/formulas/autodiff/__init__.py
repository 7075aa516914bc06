"""Formulas as graphs, which are differentiated and then evaluated with NumPy."""
