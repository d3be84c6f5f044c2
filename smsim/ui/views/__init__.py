"""The parts of single pages. What several pages share is one folder up."""
