"""The report: one HTML file of results, checks and method."""
