"""A module or a folder for each page that needs one, named as the page is."""
