"""R from measurements."""
