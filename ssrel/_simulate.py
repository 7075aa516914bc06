"""`ssrel.simulate`, for either kind of study."""

from ssrel.core.study.declaration import read_study
from ssrel.core.study.run import simulate

__all__ = ["read_study", "simulate"]
