"""The likelihood, estimators and intervals: R from measurements."""

from ssrel._aliases import forwarded

__getattr__ = forwarded(__name__)
