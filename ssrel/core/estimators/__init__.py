"""Estimators of R for a family whose baseline is known."""
