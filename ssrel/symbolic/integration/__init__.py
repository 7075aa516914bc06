"""The search for the closed form of an integral."""
