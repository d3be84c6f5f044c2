"""Your data, the Files tab: what each file is for, and how it is read."""
