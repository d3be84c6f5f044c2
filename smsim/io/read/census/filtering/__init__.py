"""Which columns and rows are not counts, or are not wanted."""
