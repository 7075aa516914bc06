"""Families fitted to measurements."""
