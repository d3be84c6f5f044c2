"""Findings, remedies, validation and uncertainty."""
