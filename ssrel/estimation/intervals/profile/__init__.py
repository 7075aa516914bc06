"""Confidence limits from the profile likelihood.

`profile_likelihood` has the usual ones, and rests on `modified_root` and `central_differences`.
`pass_fail` is for tests in which no strength is seen, and `boundary` for a fit whose threshold
lies at the nearest value.
"""
