"""Figures, tables, the report, and what a chapter puts on its page."""
