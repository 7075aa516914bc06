"""The algebra of a fit, done once on graphs before any number is put in. Read in this order:

offsets.py               values as offsets from an origin among the data
reparametrization.py     a unit-free coordinate for each parameter, and its start
objective.py             the log-likelihood in those coordinates, with its powers profiled out
smooth_function.py       a graph's value, gradient and Hessian on arrays
fitted_distributions.py  the distributions in those coordinates, from which R is found
"""
