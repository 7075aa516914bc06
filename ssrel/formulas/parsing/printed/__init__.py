r"""Formulas as papers print them, in LaTeX or pasted from a PDF, rewritten in plain notation.

    \frac{\beta_1}{2} e^{-λx}  --tokens-->  --grammar-->  beta1/2*exp(-lambda*x)

Only text comes out, and parser.py reads that as it does any other. Read the files in this order:

pieces.py     pieces of plain notation, joined with just the brackets that they need
functions.py  what a function's name or letter stands for
words.py      which names and functions a run of letters holds
tokens.py     the text as numbers, names, signs and bracketed groups
cursor.py     a place among the tokens
letters.py    whether a letter before a bracket is a parameter or a function
grammar.py    sums, products and powers, and the texts that have two readings
displays.py   the large signs: sums, products, integrals and cases
reader.py     the rest of the grammar, and where it all starts
"""
