"""Data files and printed tables."""
