"""Formulas as graphs, which are differentiated, rewritten, and then evaluated with NumPy.

SymPy reads a user's formula and derives closed forms, but the numbers come from these graphs.
They keep their digits in the far tails, take milliseconds to differentiate, and travel to a
worker as data, with no SymPy to load and no code generated from a user's text.

Read the files in this order:

graph.py            the nodes, and the standard form of sums and products
special.py          the numerical function behind each operation
bounds.py           what is known of a node's size and sign
stable_rewrites.py  exp, log and powers, in forms that keep their digits
calculus.py         derivatives and inverses
evaluator.py        from graphs to numbers
fast_rewrites.py    cheaper forms, for values that are not extreme
from_sympy.py       from a formula to its graph
"""
