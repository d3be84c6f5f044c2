"""First guesses at a model, for the user to correct on the page."""
