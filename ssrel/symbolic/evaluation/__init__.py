"""The value of a formula to many digits, in mpmath. Read in this order:

1. `evalf`: raising the precision until the value can be trusted.
2. `tree_walk`: one evaluation, at one precision.
3. `series`: sums and products, and telling when a series diverges.
4. `quadrature`: integrals, at any scale.
"""
