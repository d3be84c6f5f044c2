"""The boundaries of zones."""
