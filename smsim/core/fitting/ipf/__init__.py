"""Iterative proportional fitting. `fit` is the way in; the rest make it quick."""
