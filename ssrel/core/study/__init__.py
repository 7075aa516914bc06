"""A study: from its file or mapping to a table of results. Read in this order:

- `entries`: the shapes that a study's values take, such as lists and grids.
- `common_keys`, `estimator_entries`: the keys that every study has, and the jobs that they make.
- `power_study`: the keys of a study of `powers`.
- `run`: running the jobs, and collecting their rows.
- `store`, `saved_text`: finished designs on disk, so that a run can be resumed.

`ssrel.fitting.studies` reads a study of `parameters`, and `ssrel.simulate` chooses between the two.
"""
