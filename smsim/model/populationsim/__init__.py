"""PopulationSim set-ups: a folder of settings, controls and data, read as a dataset."""
