"""The former home of `read_table`."""

# TRANSITIONAL: readers.sources.read_table -> readers.text_table.read_table (delete this file)
from ssrel.readers.text_table import read_table

__all__ = ["read_table"]
