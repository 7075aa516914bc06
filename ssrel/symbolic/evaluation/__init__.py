"""The value of a formula to many digits."""
