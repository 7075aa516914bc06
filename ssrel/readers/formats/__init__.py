"""From a file to its cells.

Start with `table_sources`, which opens a file of any format. Then:

- for text, `text_files` decodes it and `splitting` cuts it into cells, by `delimited` or by
  `aligned`, while `long_tables` hands the middle of a long table to pandas;
- for a spreadsheet, `sheet_sizes` checks that the sheets will fit in memory, `workbooks` reads
  them, and `xlsx` adds what the library leaves out.
"""
