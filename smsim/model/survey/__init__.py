"""The survey as a model file describes it."""
