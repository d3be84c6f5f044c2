"""Where a table's headings, zones and counts are.

A file is judged in this order. A module marked * has a list of named rules, called `RULES`, and
`rules` says how such a list is applied.

1. `sources` opens the file as one sheet, and `sheet` guesses which columns hold counts.
2. `heading_rows`* finds the first headings. `blocks` finds the tables that are stacked in the
   sheet, and `zone_rows`* tells their zones from their notes.
3. `cut` parts each block into labels and counts. It asks `roles`*, `code_columns`*, `long_form`
   and `label_words` which columns are which, and `orientation`* which way the zones run.
4. `arrange` makes a row for each zone and a column for each category. It asks `zone_column`* and
   `zone_codes` where the zones are, and `selection` which rows to keep.
"""
