"""Starting the server, and what it does with each request."""
