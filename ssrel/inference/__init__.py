"""R from measurements: estimates, intervals and checks of the model."""

from ssrel.inference.analysis import estimate

__all__ = ["estimate"]
