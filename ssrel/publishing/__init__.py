"""From the book's notebooks to the site, the PDF and notebooks for a reader.

`chapters` executes a notebook, and `text` numbers what it shows and writes it as MyST, the Markdown
that Jupyter Book reads. `book` does both for every page, and `site` has Jupyter Book build them.
"""
