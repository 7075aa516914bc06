"""R in closed form: deriving it, and checking a claimed formula.

Algebra is never trusted by itself. Each formula, ours or the user's, is compared with numerical
integration at many values of the parameters. Read in this order:

1. `model`: `ssrel.Model`, whose `derive` and `check` lead here.
2. `reliability_integral`: R written as an integral, in SymPy.
3. `scope`, a folder: the points at which a formula is tested, and the range that they cover.
4. `derivation`: `derive`, which writes out what `closed_form` finds.
5. `closed_form`: it asks the folder `integration` for candidates, and tests them.
6. `checking`: `check`, which weighs what the folder `evidence` gathers, and gives a `finding`.

They rest on the folder `evaluation` (a formula's value to many digits), on `printing` (steps as
text and LaTeX), on `solving` (simple equations) and on `attempts` (algebra that may fail or never
end).
"""
