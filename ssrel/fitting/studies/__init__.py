"""Simulation studies in which any parameter may be unknown."""
