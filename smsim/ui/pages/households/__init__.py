"""The views of the lesson on households."""
