"""Tables in files as people save them. Whatever is assumed or skipped is reported."""

from ssrel.reading.numerals import number_texts
from ssrel.reading.samples import Samples, read_samples
from ssrel.reading.table import read_table

__all__ = ["Samples", "number_texts", "read_samples", "read_table"]
