"""Estimates of R from data other than maximum likelihood: `umvue`, and Thompson's `shrinkage`."""
