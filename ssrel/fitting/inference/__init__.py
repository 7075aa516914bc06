"""What follows from a fit, for one data set or for many replications at once.

- `quantities`: what is estimated, which is R or one parameter, and its standard error.
- `bootstrap`: the percentile and the studentised interval.
- `known_baseline`: the UMVUE and the exact interval, where only powers are unknown.
"""
