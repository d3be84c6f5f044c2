"""The controls and pieces of text that pages share."""
