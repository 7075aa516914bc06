"""The old home of `one_design`."""

from ssrel.core.study.power_study import one_design  # TRANSITIONAL: declaration -> power_study

__all__ = ["one_design"]
