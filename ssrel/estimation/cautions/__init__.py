"""What a user should know before trusting an estimate, as its warnings and notes.

`caution` says which is which, and in what order they come. `about_data` has those that need no
family, with the help of `equal_largest`. `about_fit` has those for an answer that rests on a fit.
"""
