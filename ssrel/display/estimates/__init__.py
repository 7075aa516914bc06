"""The plots and the report of an estimate."""
