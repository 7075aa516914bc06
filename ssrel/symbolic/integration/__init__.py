"""The search for the closed form of an integral, by the methods that one would use by hand.

Its results are only candidates: `symbolic.closed_form` tests each. Read in this order:

1. `search`: which methods are tried, on which pieces of the range, and in what order.
2. `substitutions`: the choices of a new variable u.
3. `change_of_variable`: the integral in the new variable, and the steps that solve it.
4. `integral_table`: the power rule, Euler's gamma and beta integrals, and Bessel's K.
5. `known_results`: pairs of distributions whose R is quoted.
6. `simplification`: a short form of the result.
7. `binomial_sums`: a sum with an index, where the result for a system would still be long.

`algebra` holds the manipulations that they share.
"""
