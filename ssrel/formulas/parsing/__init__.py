"""From a user's text to a SymPy expression. The text is never run as code.

Importing the parser loads SymPy. Read the files in this order:

statement.py    a distribution's formula and its support, told apart
names.py        one name for a parameter, however it is spelt
spelling.py     hints at a misspelt name
notation.py     from the notation of a paper to that of Python
parser.py       from Python's syntax tree to SymPy, allowing only mathematics
size_limits.py  refusing a short formula that would take very long to work out
"""
