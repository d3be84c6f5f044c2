"""The words of each language that smsim knows, and the reading of labels with them."""
