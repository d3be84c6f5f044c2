"""First guesses at a model, for the user to correct on the page. A model file is never guessed at.

Some modules look at files and return a guess:

- `file_kinds`: which file is the survey, and which holds boundaries.
- `households`: which files are households and their members, and whom each table counts.
- `lookups`: which file is a lookup of areas, and which level each table is for.
- `survey_columns`: which survey columns a table counts. `numbered_labels` is tried if that fails.
- `variables`: with no survey, what a table's variables might be called.

The others write those guesses into the `draft`, and keep the user's corrections: `roles` for each
file's use, `constraints` for the links, `units` for households and levels, and `variable_names`
when there is no survey.
"""
