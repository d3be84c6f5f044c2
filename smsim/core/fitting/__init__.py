"""The methods that weight a survey to its tables."""
