"""Speed, memory and coverage, each beside its baseline. `make bench` runs them all."""
