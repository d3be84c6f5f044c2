"""Check the model."""
