"""Verdicts on printed results (`cells`), formulas (`equations`) and conclusions (`claims`)."""

REPLICATIONS = 20_000
SEED = 1
