"""Your data, the Links tab: each table's survey columns, and their answers."""
