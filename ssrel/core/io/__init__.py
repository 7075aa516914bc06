"""Errors, checked values, YAML in and CSV out."""
