"""A table's cells, and the measurements that they spell.

`header` and `table` hold the cells. `values` reads measurements from them, with the help of
`numerals` and `units`.
"""
