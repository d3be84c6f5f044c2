"""Your data."""
