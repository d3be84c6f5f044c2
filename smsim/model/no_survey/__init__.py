"""Models that have tables and no survey."""
