"""Your data, by its steps: `upload`, the tabs `files`, `links` and `choices`, and `results`.

`no_survey` has the tabs that replace the last two when there are only tables, and `populationsim`
what replaces them for a set-up. `households_and_areas` has the boxes about those, for every tab.
The guessing is in `smsim.model.proposals`.
"""
