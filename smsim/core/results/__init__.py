"""Fractional weights and whole people, their estimates, and their measures of fit."""
