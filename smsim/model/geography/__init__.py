"""A model's zones, and the larger areas that they lie in."""
