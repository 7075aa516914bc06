"""One chapter at a time.

`execution` runs a notebook, and `cache` avoids running it again. `standalone` and `plain_markdown`
make a copy that works away from the book, which `rerun` writes for `ssrel run`. `new_chapter`
writes a notebook for `ssrel new`.
"""
