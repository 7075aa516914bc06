"""Confidence limits for R.

`limits` says what every kind of them offers. `distribution_free` assumes no family, and needs only
the `pooled_order` of the values. `parametric` chooses the best method for a fit: one from `exact`
where a pivot is known, and otherwise `profile_likelihood`, which rests on `modified_root` and
`central_differences`. `pass_fail` and `batches` are for data of those kinds, and `boundary` for a
fit with no smooth peak. `over_families` joins the limits of several fits, and `separate_fits` gives
the bound if the samples share no parameter.
"""
