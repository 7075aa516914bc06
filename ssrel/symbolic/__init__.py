"""R in closed form: deriving it, and checking a claimed formula."""
