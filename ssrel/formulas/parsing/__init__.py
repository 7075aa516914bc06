"""From a user's text to a SymPy expression. The text is never run as code.

Importing the parser loads SymPy. Read the files in this order:

statement.py    a distribution's left side, formula and support, told apart
names.py        one name for a parameter, however it is spelt
spelling.py     hints at a misspelt name
notation.py     plain notation, which has * for every product, and its form for Python
printed/        from LaTeX, or text pasted from a PDF, to plain notation
rewriting.py    which of those two a text is written in
parser.py       from Python's syntax tree to SymPy, allowing only mathematics
size_limits.py  refusing a short formula that would take very long to work out
"""
