"""Confidence limits for R."""
