"""The mathematics. Imports numpy, pandas and scipy, and nothing else from outside."""
