"""Entropy balancing: every table, level and mean at once. `fit` is the way in."""
