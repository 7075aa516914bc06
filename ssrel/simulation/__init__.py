"""Designs, the engine that simulates them, and exact risk."""
