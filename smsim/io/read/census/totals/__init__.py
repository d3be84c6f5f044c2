"""Sums among categories and among areas, and the proof that everyone is counted once."""
