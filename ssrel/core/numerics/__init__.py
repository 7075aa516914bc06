"""Numerical tools that know nothing of stress and strength. Each can be read by itself.

- `special`: ln(1 - exp(-u)), and the limits of a float.
- `finite_differences`: derivatives of a function that has no formula.
- `real_line`: a support stretched over the whole line.
- `quadrature`: a mean over one distribution, adaptively.
- `fixed_quadrature`: means over many distributions at once.
- `discrete_rules`: a few Gauss nodes in place of a distribution on many points.
"""
