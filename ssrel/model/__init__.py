"""Families, systems, and R from them.

A `distribution` is a formula or a `named` family, with symbols for parameters. At given values it
is a `law`, which gives numbers. A `model` joins distributions in one of the `systems`, and
`chances` finds its R.
"""
