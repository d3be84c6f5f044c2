"""Whole runs: from a model to files, here or on a cluster."""
