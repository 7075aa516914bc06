"""Numerical tools that know nothing of stress and strength."""
