"""A visitor's files, choices and results: keeping them through a reload, and clearing them."""
