"""Values on their way in and out. Read the first two, and the rest when you meet them.

1. `errors`: the package's two errors and its one warning.
2. `checks`: checks on single values, whose errors name the argument.
3. `yaml_text`: study files and parameters, read as data.
4. `parameter_kinds`: `ssrel.accept`, the values that a chapter's parameters may take.
5. `number_text`, `writing` and `html_tables`: numbers as text, CSV files and HTML tables.
"""
