"""Estimates against figures that the model was not given."""
