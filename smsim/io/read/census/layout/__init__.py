"""Where a table's headings, zones and counts are."""
