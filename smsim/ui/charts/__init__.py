"""The maps and charts that pages share."""
