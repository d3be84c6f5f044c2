"""From fractional weights to whole people."""
