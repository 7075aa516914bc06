"""From an executed notebook to MyST text.

`prose` finds the text in a notebook. `numbering` gives equations, figures, tables and exercises
their numbers, and `cross_references` turns roles into links to them and to the `bibliography`.
`myst` then writes the page, with help from `tables`.
"""
