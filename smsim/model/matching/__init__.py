"""Matching a survey's answers to a table's categories.

`terms` finds the categories that one answer names. `pairing` does so for a whole column, by a list
of rules, and says which answers are left for someone to decide. `near` guesses at those. `link`
then merges the table's categories and the survey's answers until they agree.

A category is known by its place among the table's labels, counted from 0.
"""
