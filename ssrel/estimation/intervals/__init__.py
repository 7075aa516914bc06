"""Confidence limits for R.

`limits` says what every kind of them offers. `distribution_free` assumes no family, and needs only
the `pooled_order` of the values. `parametric` chooses the best method for a fit: one from `exact`
where a pivot is known, and otherwise one from `profile/`. `batches` is for specimens that are not
independent. `over_families` joins the limits of several fits, and `separate_fits` gives the bound
if the samples share no parameter. `of_studies` has the intervals that a study offers, which are
used only when they are asked for.
"""
