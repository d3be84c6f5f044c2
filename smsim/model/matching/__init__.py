"""Matching a survey's answers to a table's categories."""
