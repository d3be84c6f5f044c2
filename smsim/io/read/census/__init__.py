"""Census tables as statistics offices hand them out. `table` drives the other modules."""
