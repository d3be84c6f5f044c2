"""The model file: its form, and the problem that it describes."""
