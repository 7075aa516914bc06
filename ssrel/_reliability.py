"""`ssrel.reliability` and `ssrel.failure_probability`, for any kind of distribution."""

from ssrel.core.reliability import failure_probability, reliability

__all__ = ["failure_probability", "reliability"]
