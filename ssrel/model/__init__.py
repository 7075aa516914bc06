"""Families, systems, and R from them."""
