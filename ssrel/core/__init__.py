"""The papers' model. It imports nothing else of ssrel."""
