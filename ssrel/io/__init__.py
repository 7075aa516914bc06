"""Checked values and files, in and out."""
